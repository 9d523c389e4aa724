// The novelty of up to NOVELTY_QUERIES points.
//
//   set->values [groups, dimensions, POINT_GROUP] -> novelty [count]
//   scratch [NOVELTY_QUERIES, places] holds the squared distances; places = groups * POINT_GROUP
//   novelty[q] = mean of |point (first + q) - point j| over the NEIGHBOURS nearest other points j
//
// Arithmetic is not fused, so every instruction set gives the same bits.
#include "search/novelty.h"

#include "base/numbers.h"
#include "base/simd.h"

#include <assert.h>
#include <math.h>

#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

enum { GROUP_VECTORS = POINT_GROUP / VEC_WIDTH };

// The least values met so far, in ascending order.
typedef struct shortlist {
    float values[NEIGHBOURS];
    int count;
} shortlist;

static_assert(POINT_GROUP % (2 * VEC_WIDTH) == 0, "distances are found two vectors at a time");
static_assert(NEIGHBOURS <= POINT_GROUP && POINT_GROUP <= 32,
              "one group must bound the neighbours, and its mask must fit 32 bits");

static void consider(shortlist *list, float value) {
    if (list->count == NEIGHBOURS && !(value < list->values[NEIGHBOURS - 1])) {
        return;
    }
    list->count = min_int(list->count + 1, NEIGHBOURS);
    int at = list->count - 1;
    for (; at > 0 && list->values[at - 1] > value; at--) {
        list->values[at] = list->values[at - 1];
    }
    list->values[at] = value;
}

// Fills `squares` with the squared distance from each query to every place. It sums squared
// differences, because the dot-product form would cancel for the nearest points.
static void square_distances(float *squares, size_t places, const point_set *set, int first,
                             int count) {
    const float *queries[NOVELTY_QUERIES];
    UNROLL for (int q = 0; q < NOVELTY_QUERIES; q++) {
        queries[q] = coordinate_of(set, first + min_int(q, count - 1), 0);
    }
    for (size_t place = 0; place < places; place += 2 * VEC_WIDTH) {
        const float *points = coordinate_of(set, (int)place, 0);
        vec sums[NOVELTY_QUERIES][2] = {{{0}}};
        for (int row = 0; row < set->dimensions * POINT_GROUP; row += POINT_GROUP) {
            UNROLL for (int i = 0; i < 2 * NOVELTY_QUERIES; i++) {
                vec gap =
                    vec_load(points + row + i % 2 * VEC_WIDTH, VEC_WIDTH) - queries[i / 2][row];
                sums[i / 2][i % 2] += gap * gap;
            }
        }
        UNROLL for (int i = 0; i < 2 * NOVELTY_QUERIES; i++) {
            vec_store(squares + i / 2 * places + place + i % 2 * VEC_WIDTH, sums[i / 2][i % 2],
                      VEC_WIDTH);
        }
    }
}

// Returns a squared distance that at least NEIGHBOURS points are within, and few more. It takes the
// minimum over all groups at each of the POINT_GROUP positions. Those minima belong to different
// points, so the NEIGHBOURS-th smallest is such a bound.
static float bound_on_nearest(const float *squares, size_t places) {
    vec least[GROUP_VECTORS];
    memcpy(least, squares, sizeof least);
    for (size_t place = POINT_GROUP; place < places; place += POINT_GROUP) {
        UNROLL for (int j = 0; j < GROUP_VECTORS; j++) {
            vec some = vec_load(squares + place + j * VEC_WIDTH, VEC_WIDTH);
            least[j] = vec_select(some < least[j], some, least[j]);
        }
    }
    float bound = INFINITY;
    for (int i = 0; i < POINT_GROUP; i++) {
        float candidate = least[i / VEC_WIDTH][i % VEC_WIDTH];
        int within = 0;
        UNROLL for (int j = 0; j < GROUP_VECTORS; j++) {
            within += __builtin_popcount(vec_nonzero_bits((vec)(least[j] <= candidate)));
        }
        bound = within >= NEIGHBOURS && candidate < bound ? candidate : bound;
    }
    return bound;
}

static double mean_of_nearest(const float *squares, size_t places, int others) {
    const float bound = bound_on_nearest(squares, places);
    shortlist nearest = {0};
    for (size_t first = 0; first < places; first += POINT_GROUP) {
        uint32_t near = 0;
        UNROLL for (int j = 0; j < POINT_GROUP; j += VEC_WIDTH) {
            near |= vec_nonzero_bits((vec)(vec_load(squares + first + j, VEC_WIDTH) <= bound)) << j;
        }
        for (; near; near &= near - 1) {
            consider(&nearest, squares[first + __builtin_ctz(near)]);
        }
    }
    int count = min_int(nearest.count, others);
    double total = 0;
    for (int i = 0; i < count; i++) {
        total += sqrtf(nearest.values[i]);
    }
    return total / max_int(count, 1);
}

void SIMD_NAME(find_novelty)(double *novelty, const point_set *set, int first, int count,
                             float *scratch) {
    assert(count >= 1 && count <= NOVELTY_QUERIES && first + count <= set->count);
    size_t places = round_up(set->count, POINT_GROUP);
    square_distances(scratch, places, set, first, count);
    for (int q = 0; q < count; q++, scratch += places) {
        scratch[first + q] = INFINITY;
        novelty[q] = mean_of_nearest(scratch, places, set->count - 1);
    }
}
