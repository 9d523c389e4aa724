#include "base/path.h"
#include "cli/puzzles.h"
#include "cli/shared_options.h"
#include "domain/baba/baba.h"
#include "io/formats/keke.h"
#include "io/level_files.h"
#include "io/level_set.h"

#include <string.h>

// A file's first level brings its own size.
static bool make_start(cli *cli, const char *start, uint8_t *level) {
    vary_fn *make = find_starting_point(start);
    if (make) {
        random_stream random = random_open(cli->seed, RANDOM_DOMAIN, 0);
        make(cli->domain, level, &random);
        return true;
    }
    if (!path_exists(start)) {
        return cli_fail(cli, EXIT_USAGE, "--start must be blank, basic, random or a file, not '%s'",
                        start);
    }
    level_set first;
    bool ok = level_set_load(&first, cli->context, start, NULL, 1);
    if (ok) {
        memcpy(level, first.levels, first.domain->genome_size);
        mlqd_domain *given = cli->domain;
        mlqd_set_domain(cli->context, cli->domain = first.domain);
        first.domain = given;
    }
    level_set_close(&first);
    return ok;
}

static bool report(cli *cli, const uint8_t *level, const mlqd_imitation *result, const char *path) {
    mlqd_solve_options options = mlqd_default_solve_options();
    options.seconds = 0;
    options.states = 1000000;
    mlqd_solution solution;
    char known[MLQD_MAX_MOVES + 1];
    cli->domain->ops->solution(cli->domain, level, known, sizeof known);
    options.moves = known;
    if (!mlqd_solve(cli->context, cli->domain, level, &options, &solution)) {
        return false;
    }
    json_t *entry = keke_entry(cli->domain, level, NULL, solution.moves);
    level_writer *writer =
        path ? create_level_file(cli->context, &(level_writer_setup){path, cli->domain, 1}) : NULL;
    json_t *nothing = json_object();
    bool ok =
        !path ||
        (writer &&
         writer->finish(writer,
                        writer->append(writer, &(level_batch){cli->domain, level, NULL, 1, entry}),
                        nothing));
    if (ok && !path && !cli->json) {
        clear_progress(cli);
        printf("%s\n", text_in(entry, "ascii"));
    }
    if (ok) {
        remark(cli, "fitness %.3f, lacking %d of the wanted mechanics; %s%s%s\n", result->fitness,
               result->missing, outcome_text(solution.outcome), *solution.moves ? ": " : "",
               solution.moves);
        emit_json(cli, json_pack("{sO sf sf si ss}", "level", entry, "fitness", result->fitness,
                                 "divergence", result->divergence, "missing", result->missing,
                                 "outcome", outcome_text(solution.outcome)));
    }
    json_decref(nothing);
    json_decref(entry);
    return ok;
}

static bool imitate(cli *cli) {
    mlqd_imitate_options options = mlqd_default_imitate_options();
    const char *path = NULL;
    const char *start = "basic";
    text_list wishes = {0};
    int side = 0;
    const cli_option table[] = {
        output_option(&path, "FILE", "the level to write [text on stdout]"),
        {"references", "LEVELS", "levels to resemble [the shipped ones]",
         .text = &options.references_path},
        {"start", "NAME|FILE", "the first level: blank, basic, random or a file", .text = &start},
        {"want", "MECHANIC", "such as push, start_sink or end_move; repeat for several",
         .list = &wishes},
        {"generations", "N", "of two children each", .integer = &options.generations},
        {"unverified", NULL, "run no solver along the way, as in the paper",
         .flag = &options.unverified},
        side_option(&side),
        {0}};
    bool ok = parse_options(cli, table) && default_to_baba(cli) && chosen_domain(cli, side) &&
              (!path || check_level_path(cli->context, path, cli->domain));
    for (int i = 0; ok && i < wishes.count; i++) {
        ok = add_wish(cli->context, wishes.items[i], &options);
    }
    options.seed = cli->seed;
    uint8_t level[MAX_BOARD_CELLS];
    mlqd_imitation result;
    return ok && make_start(cli, start, level) &&
           mlqd_imitate(cli->context, cli->domain, level, &options, &result) &&
           report(cli, level, &result, path);
}

const command imitate_command = {
    .name = "imitate",
    .summary = "Evolve a Baba level that resembles others and has the rules you want",
    .usage = "[options]",
    .example = "mlqd imitate --want push --want end_sink -o level.json",
    .has_own_domain = true,
    .run = imitate,
};
