// `mlqd imitate`: evolves a Baba level that resembles others.
#include "api/baba/baba.h"
#include "cli/baba/commands.h"

#include <stdio.h>

static void say_result(cli *cli, const json_t *result, bool prints_level) {
    const json_t *entry = json_object_get(result, "level");
    const char *moves = text_in(entry, "solution");
    if (prints_level) {
        clear_progress(cli);
        puts(text_in(entry, "ascii"));
    }
    remark(cli, "fitness %.3f, lacking %.0f of the wanted mechanics; %s%s%s\n",
           number_in(result, "fitness"), number_in(result, "missing"), text_in(result, "outcome"),
           *moves ? ": " : "", moves);
}

static bool imitate(cli *cli) {
    mlqd_imitate_options options = mlqd_default_imitate_options();
    const char *path = NULL;
    const char *start = DEFAULT_START;
    text_list wishes = {0};
    int side = 0;
    const cli_option table[] = {
        output_option(&path, "FILE", "the level to write [text on stdout]"),
        {"references", "LEVELS", "levels to resemble [the shipped ones]",
         .text = &options.references_path},
        {"start", "NAME|FILE", "the first level: blank, basic, random or a file", .text = &start},
        {"want", "MECHANIC", "such as push, start_sink or end_move; repeat for several",
         .list = &wishes},
        {"generations", "N", "generations to evolve, of two children each",
         .integer = &options.generations},
        {"unverified", NULL, "run no solver along the way, as in the paper",
         .flag = &options.unverified},
        side_option(&side),
        {0}};
    bool ok = parse_options(cli, table) && default_to_baba(cli) && chosen_domain(cli, side);
    for (int i = 0; ok && i < wishes.count; i++) {
        ok = add_wish(cli->context, wishes.items[i], &options);
    }
    options.seed = cli->seed;
    json_t *result =
        ok ? imitate_and_solve(cli->context, cli->domain, start, &options, path) : NULL;
    if (result) {
        say_result(cli, result, !path && !cli->json);
    }
    return emit_json(cli, result);
}

const command imitate_command = {
    .name = "imitate",
    .summary = "Evolve a Baba level that resembles others and has the rules you want",
    .usage = "[options]",
    .example = "mlqd imitate --want push --want end_sink -o level.json",
    .has_own_domain = true,
    .run = imitate,
};
