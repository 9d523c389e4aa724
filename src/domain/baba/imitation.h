// The paper's evolver: a 2+2 evolution strategy on the divergence of 3x3 tile patterns from those
// of reference levels (after Lucas and Volz, 2019).
#pragma once

#include "domain/baba/baba.h"

/// Every 3x3 window of a level, as numbers in ascending order.
typedef struct patterns {
    int count;
    uint64_t keys[MAX_PIECES];
} patterns;

typedef struct reference {
    int width;
    int height;
    uint8_t tiles[MAX_BOARD_CELLS];
    patterns patterns;
} reference;

void reference_open(reference *reference, grid_view level);

/// Returns the mean of the Kullback-Leibler divergences in both directions.
double pattern_divergence(const patterns *a, const patterns *b);

/// Does the work of mlqd_imitate, on options that have been checked.
bool imitate(mlqd_context *context, const mlqd_domain *domain, uint8_t *level,
             const reference *references, size_t reference_count,
             const mlqd_imitate_options *options, mlqd_imitation *result);
