// `mlqd mechanics`: lists the combinations of mechanics that Baba levels have, and those they lack.
#include "api/baba/baba.h"
#include "cli/baba/commands.h"

enum { CELLS_SHOWN = 20 };

static void say_cells(cli *cli, const char *title, const json_t *cells, size_t most) {
    if (json_array_size(cells) > 0) {
        say(cli, "\n%s, simplest first (at the start -> at the end):\n", title);
    }
    for (size_t i = 0; i < json_array_size(cells) && i < most; i++) {
        const json_t *cell = json_array_get(cells, i);
        for (int side = 0; side < 2; side++) {
            const json_t *names = json_object_get(cell, side ? "end" : "start");
            say(cli, "%s%s", side ? " ->" : " ", json_array_size(names) ? "" : " none");
            for (size_t j = 0; j < json_array_size(names); j++) {
                say(cli, " %s", json_string_value(json_array_get(names, j)));
            }
        }
        say(cli, json_object_get(cell, "levels") ? ": %.0f, with up to %.0f moves\n" : "\n",
            number_in(cell, "levels"), number_in(cell, "moves"));
    }
}

static bool mechanics(cli *cli) {
    puzzle_job job = default_survey_job();
    job.is_interrupted = was_interrupted;
    int unmade = CELLS_SHOWN;
    const cli_option table[] = {
        {"unmade", "N", "unmade combinations to list", .integer = &unmade},
        {"solver", "NAME", "for a level with no recorded solution: novelty, keke or shortest",
         .text = &job.options.solver},
        {"seconds", "S", "time for each of those", .real = &job.options.seconds},
        {0}};
    if (!parse_options(cli, table) || !default_to_baba(cli)) {
        return false;
    }
    job.path = cli->arguments[0];
    json_t *result = survey_mechanics(cli->context, job, unmade);
    if (result) {
        say(cli, "%.0f of %.0f levels are won, and fill %.0f of %d cells.\n",
            number_in(result, "won"), number_in(result, "levels"), number_in(result, "filled"),
            1 << 2 * MLQD_MECHANICS);
        say_cells(cli, "Made", json_object_get(result, "made"), CELLS_SHOWN);
        say_cells(cli, "Unmade", json_object_get(result, "unmade"), unmade);
    }
    return emit_json(cli, result);
}

const command mechanics_command = {
    .name = "mechanics",
    .summary = "List the combinations of rules that Baba levels have, and those still unmade",
    .usage = "LEVELS [options]",
    .example = "mlqd mechanics levels.json --unmade 10",
    .arguments = {"levels to sort"},
    .has_own_domain = true,
    .run = mechanics,
};
