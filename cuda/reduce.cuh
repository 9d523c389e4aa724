// Sums over a warp, a thread block or the rows of an array. Nothing here uses atomics, so the order
// of each sum is always the same, and every run gives the same bits.
#pragma once

#include "launch.cuh"

#include <assert.h>

/// Sums over each aligned group of LANES lanes, all of which get the result. Every lane of the warp
/// must call it.
template <int LANES = WARP, class T>
__device__ T warp_sum(T value) {
#pragma unroll
    for (int distance = LANES / 2; distance > 0; distance /= 2) {
        value += __shfl_xor_sync(ALL_LANES, value, distance);
    }
    return value;
}

__device__ inline float warp_max(float value) {
#pragma unroll
    for (int distance = WARP / 2; distance > 0; distance /= 2) {
        value = fmaxf(value, __shfl_xor_sync(ALL_LANES, value, distance));
    }
    return value;
}

struct block_sum_memory {
    double of_warp[FLAT_THREADS / WARP];
};

/// Sums over a thread block of FLAT_THREADS threads. Only thread 0 gets the result. A kernel may
/// call it only once, as no barrier guards a second use of the shared memory.
__device__ inline double block_sum(double value) {
    auto &shared = shared_memory<block_sum_memory>();
    value = warp_sum(value);
    if (threadIdx.x % WARP == 0) {
        shared.of_warp[threadIdx.x / WARP] = value;
    }
    __syncthreads();
    double sum = 0;
    for (int warp = 0; threadIdx.x == 0 && warp < FLAT_THREADS / WARP; warp++) {
        sum += shared.of_warp[warp];
    }
    return sum;
}

// *total = sum of values[count], or += if ACCUMULATE. It runs as a single thread block.
template <bool ACCUMULATE>
static __global__ void total_kernel(double *total, const float *values, int count) {
    double sum = 0;
    for (size_t i = threadIdx.x; i < static_cast<size_t>(count); i += FLAT_THREADS) {
        sum += values[i];
    }
    sum = block_sum(sum);
    if (threadIdx.x == 0) {
        *total = ACCUMULATE ? *total + sum : sum;
    }
}

/// Sets *total to the sum of the worker's first `count` partials, or adds that to it.
template <bool ACCUMULATE>
void total_partials(worker *worker, double *total, int count) {
    launch(worker, total_kernel<ACCUMULATE>, with_shared<block_sum_memory>(1, FLAT_THREADS), total,
           worker->partials, count);
}

constexpr int COLUMN_SUM_WARPS = 16;

struct column_sum_memory {
    float of_warp[COLUMN_SUM_WARPS][WARP];
};

// sums[part, slice, column] = sum over the part's rows of term(slice, row, column, width), or += if
// `accumulate`. The grid is (columns / WARP, slices, parts), and a block's warps share its rows.
template <class Term>
static __global__ void __launch_bounds__(COLUMN_SUM_WARPS *WARP)
    column_sum_kernel(float *sums, bool accumulate, int rows, int width, Term term) {
    auto &shared = shared_memory<column_sum_memory>();
    int column = static_cast<int>(blockIdx.x * WARP + threadIdx.x);
    int slice = static_cast<int>(blockIdx.y);
    float sum = 0;
    if (column < width) {
#pragma unroll 4
        for (int row = static_cast<int>(blockIdx.z * blockDim.y + threadIdx.y); row < rows;
             row += static_cast<int>(gridDim.z * blockDim.y)) {
            sum += term(slice, row, column, width);
        }
    }
    shared.of_warp[threadIdx.y][threadIdx.x] = sum;
    __syncthreads();
    if (threadIdx.y == 0 && column < width) {
        for (unsigned warp = 1; warp < blockDim.y; warp++) {
            sum += shared.of_warp[warp][threadIdx.x];
        }
        sums += (static_cast<size_t>(blockIdx.z) * gridDim.y + slice) * width + column;
        *sums = accumulate ? *sums + sum : sum;
    }
}

/// A term for add_column_sums: an element of values[rows, slices, width].
struct element_of {
    const float *values;
    size_t slices;

    __device__ float operator()(int slice, int row, int column, int width) const {
        return values[(row * slices + slice) * width + column];
    }
};

template <class Term>
void launch_column_sums(worker *worker, float *sums, int parts, int slices, int rows, int width,
                        Term term) {
    dim3 blocks(divide_up(width, WARP), slices, parts);
    dim3 threads(WARP, min_int(COLUMN_SUM_WARPS, rows));
    launch(worker, column_sum_kernel<Term>, with_shared<column_sum_memory>(blocks, threads), sums,
           parts == 1, rows, width, term);
}

/// sums[slice, column] += the sum over rows of term(slice, row, column, width)
template <class Term>
void add_column_sums(worker *worker, float *sums, int slices, int rows, int width, Term term) {
    assert(slices > 0 && rows > 0 && width > 0 && worker->column_partials);
    // A few columns make too few blocks to fill the GPU, so many rows are summed in parts first.
    const size_t rows_per_part = 256;
    int parts = static_cast<int>(
        min_size(rows / rows_per_part, COLUMN_PARTIALS / (static_cast<size_t>(slices) * width)));
    if (parts < 2) {
        launch_column_sums(worker, sums, 1, slices, rows, width, term);
        return;
    }
    launch_column_sums(worker, worker->column_partials, parts, slices, rows, width, term);
    launch_column_sums(worker, sums, 1, slices, parts, width,
                       element_of{worker->column_partials, static_cast<size_t>(slices)});
}
