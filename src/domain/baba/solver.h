// Best-first search for a level's solution, in one of three orders.
#pragma once

#include "domain/baba/board.h"

typedef enum solver_kind {
    SOLVER_NOVELTY, ///< Takes whole walks at a time, and prefers states seen least.
    SOLVER_KEKE,    ///< The heuristic of Charity, Dave, Khalifa and Togelius.
    SOLVER_SHORTEST ///< Breadth first.
} solver_kind;

typedef struct solver_job {
    solver_kind kind;
    uint64_t states; ///< The most to expand.
    size_t memory;   ///< In bytes.
    size_t capacity; ///< The room for the moves and their terminator.
    /// If not NULL, it is asked now and then whether time is left.
    bool (*has_time)(void *user);
    void *user;
} solver_job;

/// Searches on from the board, and leaves it at the end of the solution if there is one. A walk
/// expands the state at each of its cells.
mlqd_outcome solve_board(board *board, const solver_job *job, char *moves, uint64_t *expanded);
