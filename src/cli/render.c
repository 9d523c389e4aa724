// `mlqd render`: draws levels on a picture sheet.
#include "cli/shared_options.h"

static bool render(cli *cli) {
    mlqd_render_options options = mlqd_default_render_options();
    options.level_size = 0;
    const char *path = NULL;
    bool first = false;
    const cli_option table[] = {
        output_option(&path, "FILE", "the picture to write: .png or .svg"),
        {"count", "N", "draw at most N levels, chosen to differ", .integer = &options.count,
         .letter = 'n'},
        {"first", NULL, "draw the first levels instead", .flag = &first},
        {"columns", "N", "levels in a row [to suit the count]", .integer = &options.columns},
        {"size", "PIXELS", "the side of one level [128 for a tile map]",
         .integer = &options.level_size},
        {0}};
    if (!parse_options(cli, table) || !require_output(cli, path, "sheet.png")) {
        return false;
    }
    options.first = first;
    int drawn = mlqd_render(cli->context, cli->arguments[0], path, &options);
    if (drawn > 0) {
        say(cli, "%s: %s%d level%s\n", path,
            drawn < options.count ? ""
            : first               ? "the first "
                                  : "a spread of ",
            drawn, drawn == 1 ? "" : "s");
        emit_json(cli, json_pack("{si}", "count", drawn));
    }
    return drawn > 0;
}

const command render_command = {
    .name = "render",
    .summary = "Draw levels on a picture sheet",
    .usage = "LEVELS -o FILE [options]",
    .example = "mlqd render samples.h5 -o sheet.png",
    .arguments = {"levels to draw"},
    .run = render,
};
