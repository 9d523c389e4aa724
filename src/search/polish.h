// Polishing is a short local search that brings a genome closer to a goal. Each step tries a group
// of single edits and keeps the best unless it is worse, so the miss never grows and few tiles
// change.
#pragma once

#include "search/goal.h"

typedef struct polisher {
    const mlqd_domain *domain;
    const goal *goal;
    int steps;
    /// Only the tiles that are free in this template may change. If it is NULL, all may.
    const uint8_t *template_tiles;
    uint8_t *scratch; ///< [MAX_GROUP_SIZE, genome_size]
} polisher;

/// Polishes a genome in place. It takes the genome's miss, as goal.h defines it, and returns the
/// new one.
double polish(const polisher *polisher, uint8_t *genome, double miss, random_stream *random);
