// Chooses the levels to deliver among those drawn. It goes by number and stops at the last one
// needed, so the size of a batch never shows in the result.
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
    level_table distinct;     ///< Of those delivered, if they must be unique.
    uint8_t *distinct_levels; ///< [count, genome_size]
    uint8_t *closest;         ///< [KEPT_MISSES, genome_size]: the best misses not yet delivered.
    double closest_misses[KEPT_MISSES]; ///< Infinite for an empty place.
    uint8_t *candidates;                ///< [MAX_GROUP_SIZE, genome_size]
    uint8_t *polished;                  ///< The same again.
    uint8_t *scratch;                   ///< And again, for each thread that polishes.
} selection;

/// Close it whether or not it opened.
bool selection_open(selection *selection, mlqd_context *context, const request *request,
                    mlqd_yield *yield);
void selection_close(selection *selection);

/// Examines the next `count` sequences and writes the `*kept` that it chooses to `levels`, even if
/// it then fails.
bool select_levels(selection *selection, const token *drawn, size_t count, uint8_t *levels,
                   size_t *kept);

/// The number of sequences at which the job should finish, at the rate so far.
uint64_t expected_end(const selection *selection);
