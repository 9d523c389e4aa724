// The sources in this folder are compiled once for each instruction set. Each installs its own
// operations and returns the floats of scratch that they need.
#pragma once

#include "base/numbers.h"
#include "base/simd.h"
#include "model/cpu/cpu_backend.h"

#include <math.h>

cpu_kernel_installer SIMD_NAME(install_attention);
cpu_kernel_installer SIMD_NAME(install_attention_lookup);
cpu_kernel_installer SIMD_NAME(install_attention_step);
cpu_kernel_installer SIMD_NAME(install_attention_step_int8);
cpu_kernel_installer SIMD_NAME(install_conditions);
cpu_kernel_installer SIMD_NAME(install_dense);
cpu_kernel_installer SIMD_NAME(install_norm);
cpu_kernel_installer SIMD_NAME(install_optimizer);
cpu_kernel_installer SIMD_NAME(install_peak);
cpu_kernel_installer SIMD_NAME(install_tokens);

/// Replaces `count` scores with the softmax of scale * score, followed by zeros up to `padded`,
/// which is a whole number of vectors.
static inline void softmax(float *scores, int count, int padded, float scale) {
    vec highest = vec_splat(scores[0]);
    for (int i = 0; i < count; i += VEC_WIDTH) {
        vec score = vec_load(scores + i, VEC_WIDTH);
        highest = vec_max(highest, vec_select(vec_first(count - i), score, highest));
    }
    float shift = vec_largest(highest);
    vec total = {0};
    for (int i = 0; i < padded; i += VEC_WIDTH) {
        vec exponent = (vec_load(scores + i, VEC_WIDTH) - shift) * scale;
        vec weight = vec_exp(vec_select(vec_first(count - i), exponent, vec_splat(-INFINITY)));
        vec_store(scores + i, weight, VEC_WIDTH);
        total += weight;
    }
    float share = 1 / vec_sum(total);
    for (int i = 0; i < count; i += VEC_WIDTH) {
        vec_store(scores + i, vec_load(scores + i, VEC_WIDTH) * share, VEC_WIDTH);
    }
}

/// Of head number `index` in qkv[maps, 3 * dim]. Its key and value follow at steps of dim.
static inline const float *query_of(const float *qkv, attention_shape shape, int index) {
    return qkv + (size_t)(index / shape.heads * 2 * shape.heads + index) * shape.head_size;
}

static inline void add_row(float *total, const float *row, int count) {
    for (int i = 0; i < count; i += VEC_WIDTH) {
        vec_add_to(total + i, vec_load(row + i, count - i), count - i);
    }
}
