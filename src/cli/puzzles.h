// A file of Baba levels, solved side by side.
#pragma once

#include "cli/options.h"
#include "domain/baba/solver.h"

typedef struct puzzle {
    const mlqd_domain *domain;
    const uint8_t *tiles;
    json_t *entry; ///< As in the competition's files, with at least an "id".
} puzzle;

/// What to do with the moves that a level's file records.
typedef enum recorded_moves {
    IGNORE_RECORDED,
    START_WITH_RECORDED,
    PREFER_RECORDED ///< They stand if they win, and otherwise the search starts afresh.
} recorded_moves;

/// Hears of each puzzle in order, on the calling thread.
typedef bool solution_fn(void *user, const puzzle *puzzle, const mlqd_solution *solution);

/// The command's first argument names the levels.
bool solve_puzzles(cli *cli, const mlqd_solve_options *options, recorded_moves recorded,
                   solution_fn *on_solution, void *user);

/// Makes cli->domain Baba's, unless --domain was given.
bool default_to_baba(cli *cli);

/// The puzzle's id, safe for a terminal.
void format_id(const puzzle *puzzle, char *text, size_t capacity);
