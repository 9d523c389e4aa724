// The residual sum and the layer norm that follows it, forward and backward.
#include "model/cpu/kernels/kernels.h"

#include <assert.h>

// Each step of a row waits for the one before, so a few rows go through together to fill the core.
enum { ROWS_TOGETHER = 4 };

// Does add_norm for `rows` rows, a constant of at most ROWS_TOGETHER. `x` is memo.normalized.
ALWAYS_INLINE void add_norm_rows(float *out, const float *residual, float *x, float *inverses,
                                 const affine *norm, int rows) {
    const int dim = norm->outputs;
    const float *scale = norm->weight;
    const float *shift = norm->bias;
    vec totals[ROWS_TOGETHER] = {{0}};
    vec squares[ROWS_TOGETHER] = {{0}};
    float means[ROWS_TOGETHER];
    float inverse[ROWS_TOGETHER];
    for (int i = 0; i < dim; i += VEC_WIDTH) {
        UNROLL for (int row = 0; row < rows; row++) {
            int at = row * dim + i;
            vec sum = vec_load(x + at, dim - i) + vec_load(residual + at, dim - i);
            vec_store(x + at, sum, dim - i);
            totals[row] += sum;
        }
    }
    UNROLL for (int row = 0; row < rows; row++) {
        means[row] = vec_sum(totals[row]) / (float)dim;
    }
    for (int i = 0; i < dim; i += VEC_WIDTH) {
        UNROLL for (int row = 0; row < rows; row++) {
            vec centred =
                vec_keep(vec_first(dim - i), vec_load(x + row * dim + i, dim - i) - means[row]);
            squares[row] = vec_fma(centred, centred, squares[row]);
        }
    }
    UNROLL for (int row = 0; row < rows; row++) {
        inverses[row] = inverse[row] = 1 / sqrtf(vec_sum(squares[row]) / (float)dim + NORM_EPSILON);
    }
    for (int i = 0; i < dim; i += VEC_WIDTH) {
        const vec gain = vec_load(scale + i, dim - i);
        const vec bias = vec_load(shift + i, dim - i);
        UNROLL for (int row = 0; row < rows; row++) {
            int at = row * dim + i;
            vec normalized = (vec_load(x + at, dim - i) - means[row]) * inverse[row];
            vec_store(x + at, normalized, dim - i);
            vec_store(out + at, vec_fma(normalized, gain, bias), dim - i);
        }
    }
}

// All arrays are [rows, dim]. For each row, with x = residual + memo.normalized:
//   memo.inverse_deviation = 1 / sqrt(variance(x) + NORM_EPSILON)
//   memo.normalized = (x - mean(x)) * memo.inverse_deviation
//   out = memo.normalized * weight + bias
static void add_norm(worker *worker, float *out, const float *residual, norm_memo memo,
                     const affine *norm, int rows) {
    (void)worker;
    assert(norm->inputs == 0 && out != memo.normalized);
    const size_t dim = (size_t)norm->outputs;
    int row = 0;
    for (; row + ROWS_TOGETHER <= rows; row += ROWS_TOGETHER) {
        add_norm_rows(out + row * dim, residual + row * dim, memo.normalized + row * dim,
                      memo.inverse_deviation + row, norm, ROWS_TOGETHER);
    }
    for (; row < rows; row++) {
        add_norm_rows(out + row * dim, residual + row * dim, memo.normalized + row * dim,
                      memo.inverse_deviation + row, norm, 1);
    }
}

// Turns gradient[rows, dim] from d_out into d_x. For each row, with n = memo.normalized and
// d_n = d_out * weight:
//   d_x = (d_n - mean(d_n) - n * mean(d_n * n)) * memo.inverse_deviation
//   d_weight += d_out * n, d_bias += d_out
static void add_norm_backward(worker *worker, float *gradient, const affine *d_norm, norm_memo memo,
                              const affine *norm, int rows) {
    (void)worker;
    assert(norm->inputs == 0 && d_norm->outputs == norm->outputs);
    const int dim = norm->outputs;
    const float *scale = norm->weight;
    float *d_scale = d_norm->weight;
    float *d_shift = d_norm->bias;
    for (int row = 0; row < rows; row++, gradient += dim) {
        const float *x = memo.normalized + (size_t)row * dim;
        vec total = {0};
        vec along_x = {0};
        for (int i = 0; i < dim; i += VEC_WIDTH) {
            vec d_out = vec_load(gradient + i, dim - i);
            vec normalized = vec_load(x + i, dim - i);
            vec d_normalized = d_out * vec_load(scale + i, dim - i);
            vec_add_to(d_scale + i, d_out * normalized, dim - i);
            vec_add_to(d_shift + i, d_out, dim - i);
            vec_store(gradient + i, d_normalized, dim - i);
            total += d_normalized;
            along_x = vec_fma(d_normalized, normalized, along_x);
        }
        float mean = vec_sum(total) / (float)dim;
        float slope = vec_sum(along_x) / (float)dim;
        float inverse = memo.inverse_deviation[row];
        for (int i = 0; i < dim; i += VEC_WIDTH) {
            vec rest = vec_load(gradient + i, dim - i) - mean - vec_load(x + i, dim - i) * slope;
            vec_store(gradient + i, rest * inverse, dim - i);
        }
    }
}

size_t SIMD_NAME(install_norm)(backend_ops *ops, const backend_plan *plan) {
    (void)plan;
    ops->add_norm = add_norm;
    ops->add_norm_backward = add_norm_backward;
    return 0;
}
