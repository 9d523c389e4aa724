// Chooses which of the drawn levels to deliver. It examines them in the order of their numbers and
// stops at the last one needed, so the result does not depend on the size of a batch.
#pragma once

#include "api/request.h"
#include "metrics/level_table.h"

enum { KEPT_MISSES = 64 };

typedef struct selection {
    mlqd_context *context;
    const request *request;
    mlqd_yield *yield;
    uint64_t examined;
    uint64_t delivered;
    uint64_t enough; ///< A pool may end short once it has this many. It is the count for any other.
    level_table distinct;     ///< The delivered levels, if they must be unique.
    uint8_t *distinct_levels; ///< [count, genome_size]
    uint8_t *closest;         ///< [KEPT_MISSES, genome_size]: the best misses not yet delivered.
    double closest_misses[KEPT_MISSES]; ///< Infinite for an empty place.
    uint8_t *candidates;                ///< [MAX_GROUP_SIZE, genome_size]
    uint8_t *polished;                  ///< [MAX_GROUP_SIZE, genome_size]
    uint8_t *scratch;                   ///< [threads, MAX_GROUP_SIZE, genome_size]
} selection;

/// The selection must be closed whether or not it opened.
bool selection_open(selection *selection, mlqd_context *context, const request *request,
                    mlqd_yield *yield);
void selection_close(selection *selection);

/// Returns whether no more sequences need be examined.
bool selection_is_complete(const selection *selection);

/// Examines the next `count` sequences and writes the `*kept` that it chooses to `levels`, even if
/// it then fails.
bool select_levels(selection *selection, const token *drawn, size_t count, uint8_t *levels,
                   size_t *kept);

/// Returns the number of sequences at which the job should finish, at the rate so far.
uint64_t expected_end(const selection *selection);
