#include "base/atomic_file.h"
#include "base/path.h"
#include "cli/puzzles.h"
#include "cli/shared_options.h"
#include "io/formats/keke.h"
#include "io/whole_file.h"

#include <string.h>

typedef struct scorecard {
    cli *cli;
    json_t *results; // These two are NULL unless they are wanted.
    json_t *entries;
    size_t count;
    size_t won;
    uint64_t expanded;
    double seconds;
} scorecard;

static bool record(void *user, const puzzle *puzzle, const mlqd_solution *solution) {
    scorecard *card = user;
    bool won = solution->outcome == MLQD_WON;
    card->count++;
    card->won += won;
    card->expanded += solution->expanded;
    card->seconds += solution->seconds;
    if (card->results) {
        json_array_append_new(
            card->results,
            json_pack("{sO sb ss so so ss sI sf}", "id", json_object_get(puzzle->entry, "id"),
                      "won", won, "solution", solution->moves, "start_rules",
                      json_lines(solution->start_rules), "end_rules",
                      json_lines(solution->end_rules), "outcome", outcome_text(solution->outcome),
                      "states", (json_int_t)solution->expanded, "seconds", solution->seconds));
    } else {
        char id[64];
        format_id(puzzle, id, sizeof id);
        clear_progress(card->cli);
        bool had_nothing = solution->outcome == MLQD_NOT_WON && !*solution->moves;
        printf("%-6s %s%s%s\n", id,
               had_nothing ? "no recorded solution" : outcome_text(solution->outcome),
               won                ? ": "
               : *solution->moves ? " after "
                                  : "",
               solution->moves);
    }
    if (card->entries) {
        json_array_append_new(
            card->entries, keke_entry(puzzle->domain, puzzle->tiles, puzzle->entry,
                                      won ? solution->moves : text_in(puzzle->entry, "solution")));
    }
    return true;
}

// Whatever else a JSON input holds goes with them.
static bool save_entries(cli *cli, json_t *entries, const char *path) {
    mlqd_context unheard = *cli->context;
    json_t *input = has_extension(cli->arguments[0], ".json")
                        ? read_json_file(&unheard, cli->arguments[0], MAX_WHOLE_FILE_BYTES)
                        : NULL;
    json_t *document = json_object_get(input, "levels") ? json_incref(input) : json_object();
    json_object_set(document, "levels", entries);
    bool ok = save_json(cli->context, path, document);
    json_decref(document);
    json_decref(input);
    return ok;
}

static bool solve(cli *cli) {
    mlqd_solve_options options = mlqd_default_solve_options();
    const char *path = NULL;
    bool replays = false;
    bool finishes = false;
    const cli_option table[] = {
        output_option(&path, "FILE", "also write the levels with their solutions, as .json"),
        {"seconds", "S", "time for each level; 0 for no limit", .real = &options.seconds},
        {"states", "N", "most states to expand for each level", .count = &options.states},
        {"megabytes", "N", "most memory for each thread", .integer = &options.megabytes},
        {"solver", "NAME", "the search: novelty, keke or shortest", .text = &options.solver},
        {"replay", NULL, "only play the solutions that the file records", .flag = &replays},
        {"finish", NULL, "play the recorded moves, and search on from there", .flag = &finishes},
        {"from", "MOVES", "play these letters of u, d, l, r and s first", .text = &options.moves},
        {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    if (finishes + replays + (options.moves != NULL) > 1) {
        return cli_fail(cli, EXIT_USAGE, "give only one of --replay, --finish and --from");
    }
    if (options.moves && options.moves[strspn(options.moves, "udlrsUDLRS ")]) {
        return cli_fail(cli, EXIT_USAGE, "--from needs letters of u, d, l, r and s, not '%s'",
                        options.moves);
    }
    if (path && !has_extension(path, ".json")) {
        return cli_fail(cli, EXIT_USAGE, "%s: levels with their solutions go in a .json file",
                        path);
    }
    options.solver = replays ? NULL : options.solver;
    scorecard card = {cli, cli->json ? json_array() : NULL, path ? json_array() : NULL};
    bool ok =
        (!path || check_writable(cli->context, path)) &&
        solve_puzzles(cli, &options, replays || finishes ? START_WITH_RECORDED : IGNORE_RECORDED,
                      record, &card) &&
        (!path || save_entries(cli, card.entries, path));
    if (ok) {
        remark(cli,
               replays ? "%zu of %zu won\n"
                       : "%zu of %zu won, at %.0f states a second on each thread\n",
               card.won, card.count, (double)card.expanded / card.seconds);
        emit_json(cli, json_incref(card.results));
    }
    json_decref(card.results);
    json_decref(card.entries);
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
