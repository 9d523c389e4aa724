// Gaussian kernel density.
//
//   probes [dimensions, PROBE_STRIDE], points [count, dimensions] -> density [PROBE_STRIDE]
//   density[p] = sum over i of exp(exponent_offset - |probe p - point i|^2 / (2 h^2))
//
// Here h is DENSITY_BANDWIDTH. A squared distance is two squared lengths less twice a dot product,
// which halves the work for each pair. Lengths are taken from the centre of the cube, so that
// little cancels.
#include "metrics/density.h"

#include "base/numbers.h"
#include "base/simd.h"
#include "mlqd.h"

#include <assert.h>

enum { GROUP = 8, POINT_BLOCK = 256 };

static_assert(PROBE_STRIDE % (GROUP * VEC_WIDTH) == 0, "probes come in whole groups of vectors");

static const float centre = 0.5F;
static const float falloff = (float)(-0.5 / (DENSITY_BANDWIDTH * DENSITY_BANDWIDTH));

// This is added to every exponent, so that far probes stay within the range of vec_exp.
static const float exponent_offset = 40;

// A point's exponent at these probes is its own term, plus the intercept, plus slopes . point.
typedef struct probe_group {
    vec intercepts[GROUP];
    vec slopes[MLQD_MAX_FEATURES][GROUP];
} probe_group;

static void prepare_probes(probe_group *group, const float *probes, int dimensions) {
    for (size_t i = 0; i < GROUP; i++) {
        vec sum = {0};
        for (size_t axis = 0; axis < (size_t)dimensions; axis++) {
            vec gap = vec_load(probes + axis * PROBE_STRIDE + i * VEC_WIDTH, VEC_WIDTH) - centre;
            group->slopes[axis][i] = -2 * falloff * gap;
            sum += gap * (gap + 2 * centre);
        }
        group->intercepts[i] = falloff * sum;
    }
}

static float own_term(const float *point, int dimensions) {
    float square = 0;
    for (int axis = 0; axis < dimensions; axis++) {
        square += (point[axis] - centre) * (point[axis] - centre);
    }
    return falloff * square + exponent_offset;
}

static void add_points(float *density, const probe_group *group, const float *points,
                       const float *own_terms, int count, int dimensions) {
    vec sums[GROUP] = {{0}};
    for (int point = 0; point < count; point++) {
        vec exponents[GROUP];
        UNROLL for (int i = 0; i < GROUP; i++) {
            exponents[i] = group->intercepts[i] + own_terms[point];
        }
        for (int axis = 0; axis < dimensions; axis++, points++) {
            UNROLL for (int i = 0; i < GROUP; i++) {
                exponents[i] = vec_fma(group->slopes[axis][i], vec_splat(*points), exponents[i]);
            }
        }
        UNROLL for (int i = 0; i < GROUP; i++) {
            sums[i] += vec_exp(exponents[i]);
        }
    }
    UNROLL for (size_t i = 0; i < GROUP; i++) {
        vec_add_to(density + i * VEC_WIDTH, sums[i], VEC_WIDTH);
    }
}

void SIMD_NAME(kernel_density)(float *density, const float *probes, const float *points, int count,
                               int dimensions) {
    assert(dimensions <= MLQD_MAX_FEATURES);
    memset(density, 0, PROBE_STRIDE * sizeof *density);
    for (int done = 0; done < count; done += POINT_BLOCK) {
        const float *block = points + done * dimensions;
        int size = min_int(POINT_BLOCK, count - done);
        float own_terms[POINT_BLOCK];
        for (int point = 0; point < size; point++) {
            own_terms[point] = own_term(block + point * dimensions, dimensions);
        }
        for (int first = 0; first < PROBE_STRIDE; first += GROUP * VEC_WIDTH) {
            probe_group group;
            prepare_probes(&group, probes + first, dimensions);
            add_points(density + first, &group, block, own_terms, size, dimensions);
        }
    }
}
