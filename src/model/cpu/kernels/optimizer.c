// The optimiser's passes over a flat slice of the parameters.
#include "model/cpu/kernels/kernels.h"

#include <assert.h>

// sum_squares adds this many values in floats, which stay accurate that long, and the runs' sums in
// a double.
enum { SUM_RUN = 4096 };

static int remaining(size_t count, size_t done) {
    return (int)min_size(VEC_WIDTH, count - done);
}

// total[count] += part[count], and then part = 0
static void collect(worker *worker, float *total, float *part, size_t count) {
    (void)worker;
    assert(total != part);
    for (size_t i = 0; i < count; i += VEC_WIDTH) {
        int width = remaining(count, i);
        vec_add_to(total + i, vec_load(part + i, width), width);
        vec_store(part + i, (vec){0}, width);
    }
}

// *sum = values[count] . values[count]
static void sum_squares(worker *worker, double *sum, const float *values, size_t count) {
    (void)worker;
    double total = 0;
    for (size_t first = 0; first < count; first += SUM_RUN) {
        vec squares = {0};
        for (size_t i = first; i < min_size(count, first + SUM_RUN); i += VEC_WIDTH) {
            vec value = vec_load(values + i, remaining(count, i));
            squares = vec_fma(value, value, squares);
        }
        total += vec_sum(squares);
    }
    *sum = total;
}

// Replaces values near zero with zero. The moments of an unused weight would otherwise decay into
// denormals, which are very slow.
ALWAYS_INLINE vec flush_tiny(vec value) {
    return vec_keep(~((value < 1e-30F) & (value > -1e-30F)), value);
}

// For each of slice->count parameters, with g = gradient * clipping_factor:
//   first = beta1 * first + (1 - beta1) * g
//   second = beta2 * second + (1 - beta2) * g^2
//   change = first * first_correction / (sqrt(second * second_correction) + epsilon)
//   weight -= learning_rate * (change + weight_decay * weight), and gradient = 0
static void adamw(worker *worker, const optimizer_slice *slice, const adamw_step *step) {
    (void)worker;
    assert(slice->decayed_count <= slice->count);
    const optimizer_slice s = *slice;
    const adamw_step h = *step;
    const float clip = clipping_factor(step);
    for (size_t i = 0; i < s.count; i += VEC_WIDTH) {
        int width = remaining(s.count, i);
        vec gradient = vec_load(s.gradients + i, width) * clip;
        vec first = vec_load(s.first_moments + i, width) * h.beta1 + gradient * (1 - h.beta1);
        vec second =
            vec_load(s.second_moments + i, width) * h.beta2 + gradient * gradient * (1 - h.beta2);
        vec weight = vec_load(s.weights + i, width);
        vec_mask decays = vec_first(i < s.decayed_count ? remaining(s.decayed_count, i) : 0);
        vec change =
            first * h.first_correction / (vec_sqrt(second * h.second_correction) + h.epsilon) +
            vec_keep(decays, weight * h.weight_decay);
        vec_store(s.weights + i, weight - change * h.learning_rate, width);
        vec_store(s.first_moments + i, flush_tiny(first), width);
        vec_store(s.second_moments + i, flush_tiny(second), width);
        vec_store(s.gradients + i, (vec){0}, width);
    }
}

size_t SIMD_NAME(install_optimizer)(backend_ops *ops, const backend_plan *plan) {
    (void)plan;
    ops->collect = collect;
    ops->sum_squares = sum_squares;
    ops->adamw = adamw;
    return 0;
}
