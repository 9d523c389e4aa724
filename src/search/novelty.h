// The novelty of a point: its mean distance to its nearest neighbours, found exactly.
#pragma once

#include "base/isa.h"

#include <stddef.h>

enum { NEIGHBOURS = 20, NOVELTY_QUERIES = 4, POINT_GROUP = 32 };

/// Points are kept POINT_GROUP at a time, a row for each dimension. The last group is filled up
/// with infinities.
typedef struct point_set {
    float *values; ///< [groups, dimensions, POINT_GROUP]
    int dimensions;
    int count;
} point_set;

static inline float *coordinate_of(const point_set *set, int point, int dimension) {
    return set->values +
           ((size_t)(point / POINT_GROUP) * set->dimensions + dimension) * POINT_GROUP +
           point % POINT_GROUP;
}

/// Finds the novelty of `count` points, starting at `first`, among all the others. `count` is at
/// most NOVELTY_QUERIES, and a point that is alone gets 0. `scratch` needs NOVELTY_QUERIES floats
/// for each point, padding included. Every instruction set gives the same bits.
typedef void novelty_fn(double *novelty, const point_set *set, int first, int count,
                        float *scratch);
DECLARE_PER_ISA(novelty_fn, find_novelty);
