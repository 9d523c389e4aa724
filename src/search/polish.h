// A short local search that brings a genome closer to a goal. Each step tries a group of
// single edits and keeps the best, so the result stays as near to its start as the search can tell.
#pragma once

#include "search/goal.h"

typedef struct polisher {
    const mlqd_domain *domain;
    const goal *goal;
    int steps;
    const uint8_t
        *template_tiles; ///< Only tiles that are MLQD_ANY_TILE here change; NULL frees them all.
    uint8_t *scratch;    ///< [MAX_GROUP_SIZE, genome_size]
} polisher;

/// Takes a genome's miss, as goal.h defines it, and returns what is left of it.
double polish(const polisher *polisher, uint8_t *genome, double miss, random_stream *random);
