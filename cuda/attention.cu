// Causal attention in tiles with an online softmax (Dao and others, "FlashAttention", 2022).
//
// A thread block holds TILE rows of one head in registers, each spread over ROW_LANES threads, and
// streams the rows that they attend to through shared memory. The memo is each row's log-sum-exp,
// from which the backward pass recomputes the probabilities: once by query and once by key, so that
// no two threads add to one gradient. Rows past the end are zeros, so that all threads reach the
// same barriers. blockIdx.x picks the map and the head, and blockIdx.y the tile.
#include "head_size.cuh"
#include "reduce.cuh"

#include <assert.h>
#include <float.h>

constexpr int TILE = 16;
constexpr int ROW_LANES = 8;
constexpr int TILE_THREADS = TILE * ROW_LANES;

static_assert(WARP % ROW_LANES == 0, "the threads of a row are in one warp");

// The thread block's head in some array: `length` rows of `size` floats.
template <class Float>
struct head_rows {
    Float *values;
    size_t stride;
    int length;
    int size;

    __device__ float at(int row, int column) const {
        return row < length && column < size ? values[row * stride + column] : 0;
    }
};

enum qkv_part { QUERIES, KEYS, VALUES };

static_assert(QUERIES == 0 && KEYS == 1 && VALUES == 2, "a part is its place in a row of qkv");

// Returns the thread block's head in one part of an array [maps, length, parts, heads, head_size].
template <class Float>
__device__ head_rows<Float> rows_in(Float *array, attention_shape shape, int parts = 1,
                                    int part = 0) {
    size_t dim = static_cast<size_t>(shape.heads) * shape.head_size;
    size_t map = blockIdx.x / shape.heads;
    size_t head = blockIdx.x % shape.heads;
    return {array + (map * shape.length * parts + part) * dim + head * shape.head_size, parts * dim,
            shape.length, shape.head_size};
}

// The rows that are streaming past: keys and values, or in key_gradient_kernel queries and d_out.
template <int HEAD>
struct __align__(16) tile_memory {
    float left[TILE][HEAD];
    float right[TILE][HEAD];
    float log_totals[TILE];
    float expected[TILE];
};

// One thread's share of a row, in runs of four so that shared memory is read 16 bytes at a time.
template <int HEAD>
struct row_share {
    static constexpr int COUNT = HEAD / ROW_LANES;
    static_assert(HEAD % (4 * ROW_LANES) == 0, "each thread has whole runs of four");
    float values[COUNT];

    __device__ static int column(int i) {
        return (i / 4 * ROW_LANES + static_cast<int>(threadIdx.x % ROW_LANES)) * 4 + i % 4;
    }

    __device__ void load(head_rows<const float> rows, int row) {
#pragma unroll
        for (int i = 0; i < COUNT; i++) {
            values[i] = rows.at(row, column(i));
        }
    }

    __device__ void store(head_rows<float> rows, int row) const {
#pragma unroll
        for (int i = 0; i < COUNT; i++) {
            if (row < rows.length && column(i) < rows.size) {
                rows.values[row * rows.stride + column(i)] = values[i];
            }
        }
    }

    __device__ float dot(const float *row) const {
        float sum = 0;
#pragma unroll
        for (int i = 0; i < COUNT; i++) {
            sum += values[i] * row[column(i)];
        }
        return warp_sum<ROW_LANES>(sum);
    }

    __device__ void add(float weight, const float *row) {
#pragma unroll
        for (int i = 0; i < COUNT; i++) {
            values[i] += weight * row[column(i)];
        }
    }

    __device__ void scale(float factor) {
#pragma unroll
        for (int i = 0; i < COUNT; i++) {
            values[i] *= factor;
        }
    }
};

__device__ inline int first_own_row() {
    return static_cast<int>(blockIdx.y) * TILE;
}

__device__ inline int own_row() {
    return first_own_row() + static_cast<int>(threadIdx.x) / ROW_LANES;
}

__device__ inline bool attends(attention_shape shape, int query, int key) {
    return key <= query && key > query - shape.reach;
}

// Returns the first row of the first tile that any of the thread block's rows attends to.
__device__ inline int first_attended_row(attention_shape shape) {
    const int first = first_own_row() - shape.reach + 1;
    return first > 0 ? first / TILE * TILE : 0;
}

// Returns the place of a row of the thread block's head in an array [maps, heads, length].
__device__ inline size_t row_index(attention_shape shape, int row) {
    return static_cast<size_t>(blockIdx.x) * shape.length + row;
}

// Copies TILE rows from `first` on into shared memory. It leaves the barrier that must follow to
// the caller, who may have more to write to the tile.
template <int HEAD>
__device__ void fill_tile(tile_memory<HEAD> &tile, head_rows<const float> left,
                          head_rows<const float> right, int first) {
    __syncthreads(); // Every thread must have finished with the previous tile.
    for (int i = static_cast<int>(threadIdx.x); i < TILE * HEAD; i += TILE_THREADS) {
        tile.left[i / HEAD][i % HEAD] = left.at(first + i / HEAD, i % HEAD);
        tile.right[i / HEAD][i % HEAD] = right.at(first + i / HEAD, i % HEAD);
    }
}

// out[maps, length, dim] and log_totals[maps, heads, length] from qkv[maps, length, 3, dim]. For
// each row i of each head, with s[j] = q[i] . k[j] / sqrt(head_size) for the j that it attends to:
//   log_totals[i] = log(sum over j of exp(s[j]))
//   out[i] = sum over j of exp(s[j] - log_totals[i]) * v[j]
// The sums are kept relative to the highest score so far, and `fade` rescales them when it rises.
template <int HEAD>
__global__ void __launch_bounds__(TILE_THREADS, 1)
    attention_kernel(float *out, float *log_totals, const float *qkv, attention_shape shape) {
    auto &tile = shared_memory<tile_memory<HEAD>>();
    const int row = own_row();
    row_share<HEAD> query;
    row_share<HEAD> mixed = {};
    query.load(rows_in(qkv, shape, 3, QUERIES), row);
    query.scale(score_scale(shape));
    float highest = -FLT_MAX; // It is finite, as a row may attend to nothing in the first tile.
    float total = 0;
    for (int first = first_attended_row(shape); first <= first_own_row(); first += TILE) {
        fill_tile(tile, rows_in(qkv, shape, 3, KEYS), rows_in(qkv, shape, 3, VALUES), first);
        __syncthreads();
        float scores[TILE];
        float previous = highest;
#pragma unroll
        for (int j = 0; j < TILE; j++) {
            float score = query.dot(tile.left[j]);
            scores[j] = attends(shape, row, first + j) ? score : -INFINITY;
            highest = fmaxf(highest, scores[j]);
        }
        float fade = expf(previous - highest);
        total *= fade;
        mixed.scale(fade);
#pragma unroll
        for (int j = 0; j < TILE; j++) {
            float weight = expf(scores[j] - highest);
            total += weight;
            mixed.add(weight, tile.right[j]);
        }
    }
    mixed.scale(1 / total);
    mixed.store(rows_in(out, shape), row);
    if (row < shape.length && threadIdx.x % ROW_LANES == 0) {
        log_totals[row_index(shape, row)] = highest + logf(total);
    }
}

struct backward_arrays {
    float *d_qkv;
    float *expected; // [maps, heads, length]: see query_gradient_kernel.
    const float *d_out;
    const float *out;
    const float *log_totals;
    const float *qkv;
};

// Sets the queries' part of d_qkv[maps, length, 3, dim], and `expected`. For each row i of each
// head, with p[i, j] = exp(s[i, j] - log_totals[i]) and expected[i] = d_out[i] . out[i]:
//   d_s[i, j] = p[i, j] * (d_out[i] . v[j] - expected[i])
//   d_q[i] = sum over j <= i of d_s[i, j] * k[j] / sqrt(head_size)
template <int HEAD>
__global__ void __launch_bounds__(TILE_THREADS, 1)
    query_gradient_kernel(backward_arrays arrays, attention_shape shape) {
    auto &tile = shared_memory<tile_memory<HEAD>>();
    const int row = own_row();
    row_share<HEAD> query;
    row_share<HEAD> d_mixed;
    row_share<HEAD> d_query = {};
    query.load(rows_in(arrays.qkv, shape, 3, QUERIES), row);
    query.scale(score_scale(shape));
    d_mixed.load(rows_in(arrays.d_out, shape), row);
    float expected = 0;
#pragma unroll
    for (int i = 0; i < d_mixed.COUNT; i++) {
        expected += d_mixed.values[i] * rows_in(arrays.out, shape).at(row, d_mixed.column(i));
    }
    expected = warp_sum<ROW_LANES>(expected);
    float log_total = row < shape.length ? arrays.log_totals[row_index(shape, row)] : 0;

    for (int first = first_attended_row(shape); first <= first_own_row(); first += TILE) {
        fill_tile(tile, rows_in(arrays.qkv, shape, 3, KEYS), rows_in(arrays.qkv, shape, 3, VALUES),
                  first);
        __syncthreads();
#pragma unroll 2
        for (int j = 0; j < TILE; j++) {
            float score = query.dot(tile.left[j]);
            float d_probability = d_mixed.dot(tile.right[j]);
            float probability = attends(shape, row, first + j) ? expf(score - log_total) : 0;
            d_query.add(probability * (d_probability - expected), tile.left[j]);
        }
    }
    d_query.scale(score_scale(shape));
    d_query.store(rows_in(arrays.d_qkv, shape, 3, QUERIES), row);
    if (row < shape.length && threadIdx.x % ROW_LANES == 0) {
        arrays.expected[row_index(shape, row)] = expected;
    }
}

// Sets the keys' and values' parts of d_qkv[maps, length, 3, dim]. It reads `expected`, so it runs
// after query_gradient_kernel. For each row j of each head, with p and d_s as there:
//   d_k[j] = sum over i >= j of d_s[i, j] * q[i] / sqrt(head_size)
//   d_v[j] = sum over i >= j of p[i, j] * d_out[i]
template <int HEAD>
__global__ void __launch_bounds__(TILE_THREADS, 1)
    key_gradient_kernel(backward_arrays arrays, attention_shape shape) {
    auto &tile = shared_memory<tile_memory<HEAD>>();
    const int row = own_row();
    row_share<HEAD> key;
    row_share<HEAD> value;
    row_share<HEAD> d_key = {};
    row_share<HEAD> d_value = {};
    key.load(rows_in(arrays.qkv, shape, 3, KEYS), row);
    key.scale(score_scale(shape));
    value.load(rows_in(arrays.qkv, shape, 3, VALUES), row);

    for (int first = first_own_row();
         first < shape.length && first < first_own_row() + TILE + shape.reach - 1; first += TILE) {
        fill_tile(tile, rows_in(arrays.qkv, shape, 3, QUERIES), rows_in(arrays.d_out, shape),
                  first);
        int later = first + static_cast<int>(threadIdx.x);
        if (threadIdx.x < TILE) {
            bool exists = later < shape.length;
            tile.log_totals[threadIdx.x] = exists ? arrays.log_totals[row_index(shape, later)] : 0;
            tile.expected[threadIdx.x] = exists ? arrays.expected[row_index(shape, later)] : 0;
        }
        __syncthreads();
#pragma unroll 1
        for (int i = 0; i < TILE; i++) {
            float score = key.dot(tile.left[i]);
            float d_probability = value.dot(tile.right[i]);
            float probability =
                attends(shape, first + i, row) ? expf(score - tile.log_totals[i]) : 0;
            d_value.add(probability, tile.right[i]);
            d_key.add(probability * (d_probability - tile.expected[i]), tile.left[i]);
        }
    }
    d_key.scale(score_scale(shape));
    d_key.store(rows_in(arrays.d_qkv, shape, 3, KEYS), row);
    d_value.store(rows_in(arrays.d_qkv, shape, 3, VALUES), row);
}

template <int HEAD>
grid_shape block_per_tile(attention_shape shape) {
    assert(shape.maps > 0 && shape.length > 0);
    return with_shared<tile_memory<HEAD>>(
        dim3(shape.maps * shape.heads, divide_up(shape.length, TILE)), TILE_THREADS);
}

static size_t attention_memo_size(attention_shape shape) {
    return shape.length;
}

static void attention(worker *worker, float *out, float *memo, const float *qkv,
                      attention_shape shape) {
    for_head_size(shape.head_size, [&](auto padded) {
        constexpr int HEAD = decltype(padded)::value;
        launch(worker, attention_kernel<HEAD>, block_per_tile<HEAD>(shape), out, memo, qkv, shape);
    });
}

static void attention_backward(worker *worker, float *d_qkv, const float *d_out, const float *out,
                               const float *memo, const float *qkv, attention_shape shape) {
    backward_arrays arrays = {d_qkv, worker->partials, d_out, out, memo, qkv};
    for_head_size(shape.head_size, [&](auto padded) {
        constexpr int HEAD = decltype(padded)::value;
        launch(worker, query_gradient_kernel<HEAD>, block_per_tile<HEAD>(shape), arrays, shape);
        launch(worker, key_gradient_kernel<HEAD>, block_per_tile<HEAD>(shape), arrays, shape);
    });
}

void install_cuda_attention(backend_ops *ops) {
    ops->attention_memo_size = attention_memo_size;
    ops->attention = attention;
    ops->attention_backward = attention_backward;
}
