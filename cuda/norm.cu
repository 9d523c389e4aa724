// The residual sum and the layer norm that follows it, with a warp for each row. A lane rereads
// only what it wrote itself, so no barrier is needed.
#include "reduce.cuh"

#include <assert.h>

// All arrays are [rows, dim]. For each row, with x = residual + memo.normalized:
//   memo.inverse_deviation = 1 / sqrt(variance(x) + NORM_EPSILON)
//   memo.normalized = (x - mean(x)) * memo.inverse_deviation
//   out = memo.normalized * scale + shift
static __global__ void add_norm_kernel(float *out, const float *residual, norm_memo memo,
                                       const float *scale, const float *shift, int rows, int dim) {
    if (warp_row() >= rows) {
        return;
    }
    size_t first = static_cast<size_t>(warp_row()) * dim;
    float *x = memo.normalized + first;
    float total = 0;
    for (int i = warp_lane(); i < dim; i += WARP) {
        x[i] += residual[first + i];
        total += x[i];
    }
    float mean = warp_sum(total) / static_cast<float>(dim);
    float squares = 0;
    for (int i = warp_lane(); i < dim; i += WARP) {
        squares += (x[i] - mean) * (x[i] - mean);
    }
    float inverse = 1 / sqrtf(warp_sum(squares) / static_cast<float>(dim) + NORM_EPSILON);
    for (int i = warp_lane(); i < dim; i += WARP) {
        float normalized = (x[i] - mean) * inverse;
        x[i] = normalized;
        out[first + i] = normalized * scale[i] + shift[i];
    }
    if (warp_lane() == 0) {
        memo.inverse_deviation[warp_row()] = inverse;
    }
}

// Turns gradient[rows, dim] from d_out into d_x. For each row, with n = memo.normalized and
// d_n = d_out * scale:
//   d_x = (d_n - mean(d_n) - n * mean(d_n * n)) * memo.inverse_deviation
static __global__ void add_norm_backward_kernel(float *gradient, norm_memo memo, const float *scale,
                                                int rows, int dim) {
    if (warp_row() >= rows) {
        return;
    }
    size_t first = static_cast<size_t>(warp_row()) * dim;
    const float *x = memo.normalized + first;
    gradient += first;
    float total = 0;
    float along_x = 0;
    for (int i = warp_lane(); i < dim; i += WARP) {
        total += gradient[i] * scale[i];
        along_x += gradient[i] * scale[i] * x[i];
    }
    float mean = warp_sum(total) / static_cast<float>(dim);
    float slope = warp_sum(along_x) / static_cast<float>(dim);
    float inverse = memo.inverse_deviation[warp_row()];
    for (int i = warp_lane(); i < dim; i += WARP) {
        gradient[i] = (gradient[i] * scale[i] - mean - x[i] * slope) * inverse;
    }
}

// A term for add_column_sums: the product of the same element of two arrays [rows, width].
struct product_of {
    const float *a;
    const float *b;

    __device__ float operator()(int /*slice*/, int row, int column, int width) const {
        size_t at = static_cast<size_t>(row) * width + column;
        return a[at] * b[at];
    }
};

static void add_norm(worker *worker, float *out, const float *residual, norm_memo memo,
                     const affine *norm, int rows) {
    assert(norm->inputs == 0 && out != memo.normalized);
    launch(worker, add_norm_kernel, warp_per_row(rows), out, residual, memo, norm->weight,
           norm->bias, rows, norm->outputs);
}

// d_weight += sum over rows of d_out * memo.normalized, and d_bias += sum over rows of d_out. These
// come first, because the kernel overwrites d_out.
static void add_norm_backward(worker *worker, float *gradient, const affine *d_norm, norm_memo memo,
                              const affine *norm, int rows) {
    assert(norm->inputs == 0 && d_norm->outputs == norm->outputs);
    int dim = norm->outputs;
    add_column_sums(worker, d_norm->weight, 1, rows, dim, product_of{gradient, memo.normalized});
    add_column_sums(worker, d_norm->bias, 1, rows, dim, element_of{gradient, 1});
    launch(worker, add_norm_backward_kernel, warp_per_row(rows), gradient, memo, norm->weight, rows,
           dim);
}

void install_cuda_norm(backend_ops *ops) {
    ops->add_norm = add_norm;
    ops->add_norm_backward = add_norm_backward;
}
