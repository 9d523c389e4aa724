// `mlqd solve`: solves Baba levels, or replays their solutions.
#include "api/baba/baba.h"
#include "cli/baba/commands.h"

#include <stdio.h>
#include <string.h>

enum { ID_WIDTH = 6 };

typedef struct scorecard {
    cli *cli;
    json_t *results; // It is NULL without --json.
    size_t count;
    size_t won;
    uint64_t expanded;
    double seconds;
} scorecard;

bool default_to_baba(cli *cli) {
    cli->domain_name = cli->domain_name ? cli->domain_name : "baba";
    return open_domain(cli) &&
           (strcmp(domain_kind(cli->domain), "baba") == 0 ||
            cli_fail(cli, EXIT_USAGE, "%s is for Baba levels", cli->command->name));
}

static void record(void *user, json_t *id, const mlqd_solution *solution) {
    scorecard *card = user;
    bool won = solution->outcome == MLQD_WON;
    card->count++;
    card->won += won;
    card->expanded += solution->expanded;
    card->seconds += solution->seconds;
    if (card->results) {
        json_array_append_new(
            card->results,
            json_pack("{sO sb ss so so ss sI sf}", "id", id, "won", won, "solution",
                      solution->moves, "start_rules", json_lines(solution->start_rules),
                      "end_rules", json_lines(solution->end_rules), "outcome",
                      outcome_text(solution->outcome), "states", (json_int_t)solution->expanded,
                      "seconds", solution->seconds));
        return;
    }
    clear_progress(card->cli);
    int width = json_is_string(id) ? print_plainly(json_string_value(id))
                                   : printf("%.15g", json_number_value(id));
    bool had_nothing = solution->outcome == MLQD_NOT_WON && !*solution->moves;
    const char *link = won ? ": " : " after ";
    printf("%*s %s%s%s\n", width < ID_WIDTH ? ID_WIDTH - width : 0, "",
           had_nothing ? "no recorded solution" : outcome_text(solution->outcome),
           *solution->moves ? link : "", solution->moves);
}

static bool solve(cli *cli) {
    scorecard card = {cli};
    puzzle_job job = {.options = mlqd_default_solve_options(),
                      .is_interrupted = was_interrupted,
                      .on_solution = record,
                      .user = &card};
    mlqd_solve_options *options = &job.options;
    bool replays = false;
    bool finishes = false;
    const cli_option table[] = {
        output_option(&job.output_path, "FILE",
                      "also write the levels with their solutions, as .json"),
        {"seconds", "S", "time for each level; 0 for no limit", .real = &options->seconds},
        {"states", "N", "most states to expand for each level", .count = &options->states},
        {"megabytes", "N", "most memory for each thread", .integer = &options->megabytes},
        {"solver", "NAME", "the search: novelty, keke or shortest", .text = &options->solver},
        {"replay", NULL, "only play the solutions that the file records", .flag = &replays},
        {"finish", NULL, "play the recorded moves, and search on from there", .flag = &finishes},
        {"from", "MOVES", "play these letters of u, d, l, r and s first", .text = &options->moves},
        {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    if (finishes + replays + (options->moves != NULL) > 1) {
        return cli_fail(cli, EXIT_USAGE, "give only one of --replay, --finish and --from");
    }
    if (options->moves && options->moves[strspn(options->moves, "udlrsUDLRS ")]) {
        return cli_fail(cli, EXIT_USAGE, "--from needs letters of u, d, l, r and s, not '%s'",
                        options->moves);
    }
    options->solver = replays ? NULL : options->solver;
    job.path = cli->arguments[0];
    job.recorded = replays || finishes ? START_WITH_RECORDED : IGNORE_RECORDED;
    card.results = cli->json ? json_array() : NULL;
    bool ok = default_to_baba(cli) && solve_puzzles(cli->context, &job);
    if (ok) {
        remark(cli,
               replays ? "%zu of %zu won\n"
                       : "%zu of %zu won, at %.0f states a second on each thread\n",
               card.won, card.count, (double)card.expanded / card.seconds);
        emit_json(cli, json_incref(card.results));
    }
    json_decref(card.results);
    return ok;
}

const command solve_command = {
    .name = "solve",
    .summary = "Solve Baba levels, or replay their solutions",
    .usage = "LEVELS [options]",
    .example = "mlqd solve levels.json --seconds 2",
    .arguments = {"levels to solve"},
    .has_own_domain = true,
    .run = solve,
};
