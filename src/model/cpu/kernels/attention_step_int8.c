// Attention for one new position over an int8 cache, a quarter the size of the fp32 one. Each
// element of a vector follows a different head of the block, so nothing is summed across a vector
// and the cache is read in one run.
#include "model/cpu/kernels/kernels.h"
#include "model/cpu/kernels/words.h"

// Probabilities take all eight bits, so the values that they multiply have seven. Each SPAN of them
// has its own scale, or one large probability would round a long tail of small ones to zero.
enum { LARGEST_VALUE = 63, SPAN = 64 };

enum { FETCH_AHEAD = 4096 / sizeof(vec) };

// For VEC_WIDTH heads.
typedef struct group_cache {
    vec *key_scales;   // [capacity]
    vec *value_scales; // [capacity]
    vec *keys;         // [capacity, size / 4], plus INT8_OFFSET
    vec *values;       // [capacity / 4, size]: a word holds one column of four positions.
} group_cache;

// Heads are padded to a whole number of vectors.
static size_t padded_size(attention_shape shape) {
    return round_up(shape.head_size, VEC_WIDTH);
}

static size_t group_vectors(int capacity, size_t size) {
    return capacity * (2 + size / 4) + divide_up(capacity, 4) * size;
}

static size_t cache_size(attention_shape shape) {
    return round_up((size_t)shape.maps * shape.heads, VEC_WIDTH) *
           group_vectors(shape.length, padded_size(shape));
}

// Transposes the heads' rows into `columns`, and returns the scales that fit them to a range.
static vec gather(vec *columns, const float *const *rows, size_t offset, int size, float range) {
    vec largest = {0};
    for (int first = 0; first < size; first += VEC_WIDTH) {
        vec square[VEC_WIDTH];
        UNROLL for (int i = 0; i < VEC_WIDTH; i++) {
            square[i] = vec_load(rows[i] + offset + first, size - first);
        }
        vec_transpose(square);
        UNROLL for (int i = 0; i < VEC_WIDTH; i++) {
            columns[first + i] = square[i];
            largest = vec_max_size(largest, square[i]);
        }
    }
    return largest / range + SMALLEST_INT8_SCALE;
}

static void scatter(float *out, int heads, int size, const vec *columns) {
    for (int first = 0; first < size; first += VEC_WIDTH) {
        vec square[VEC_WIDTH];
        UNROLL for (int i = 0; i < VEC_WIDTH; i++) {
            square[i] = columns[first + i];
        }
        vec_transpose(square);
        UNROLL for (int i = 0; i < VEC_WIDTH; i++) {
            if (i < heads) {
                vec_store(out + (size_t)i * size + first, square[i], size - first);
            }
        }
    }
}

// Four values to a word; `words` may be `values`.
static void to_words(vec *words, const vec *values, size_t count, vec scale, int offset) {
    const vec factor = 1 / scale;
    for (size_t k = 0; k < count / 4; k++) {
        vec_bits bytes[4];
        UNROLL for (int part = 0; part < 4; part++) {
            bytes[part] = round_to_bytes(values[4 * k + part], factor, offset);
        }
        words[k] = int8_words(bytes);
    }
}

static void append_value(group_cache cache, int position, const vec *value, size_t size) {
    const vec factor = 1 / cache.value_scales[position];
    const int shift = position % 4 * 8;
    vec *words = cache.values + position / 4 * size;
    for (size_t i = 0; i < size; i++) {
        vec_bits earlier = shift ? (vec_bits)words[i] : (vec_bits){0};
        words[i] = (vec)(earlier | (round_to_bytes(value[i], factor, 0) & 255) << shift);
    }
}

// Fills `weights` with each position's probability times its value's scale, and zeros after them.
static void weigh(vec *weights, const vec *query, vec scale, group_cache cache, int length,
                  size_t words) {
    vec_mask start = {0};
    for (size_t k = 0; k < words; k++) {
        start -= add_byte_products((vec_mask){0}, offset_words(), query[k]);
    }
    vec highest = vec_splat(-INFINITY);
    const vec *key = cache.keys;
    for (int j = 0; j < length; j++, key += words) {
        vec_mask dot = start;
#pragma GCC unroll 4
        for (size_t k = 0; k < words; k++) {
            __builtin_prefetch(key + k + FETCH_AHEAD);
            dot = add_byte_products(dot, key[k], query[k]);
        }
        weights[j] = __builtin_convertvector(dot, vec) * scale * cache.key_scales[j];
        highest = vec_max(highest, weights[j]);
    }
    vec total = {0};
    for (int j = 0; j < length; j++) {
        weights[j] = vec_exp(weights[j] - highest);
        total += weights[j];
    }
    const vec share = 1 / total;
    for (int j = 0; j < (int)round_up(length, 4); j++) {
        weights[j] = j < length ? weights[j] * share * cache.value_scales[j] : (vec){0};
    }
}

// mixed += weights[count] * values[count, size], which uses up the weights and `sums`.
static void mix_span(vec *mixed, vec_mask *sums, vec *weights, const vec *values, size_t count,
                     size_t size) {
    vec scale = {0};
    for (size_t j = 0; j < count; j++) {
        scale = vec_max(scale, weights[j]);
    }
    scale = scale / UINT8_MAX + SMALLEST_INT8_SCALE;
    to_words(weights, weights, count, scale, 0);
    memset(sums, 0, size * sizeof *sums);
    for (size_t k = 0; k < count / 4; k++, values += size) {
        const vec weight = weights[k];
#pragma GCC unroll 4
        for (size_t i = 0; i < size; i++) {
            __builtin_prefetch(values + i + FETCH_AHEAD);
            sums[i] = add_byte_products(sums[i], weight, values[i]);
        }
    }
    for (size_t i = 0; i < size; i++) {
        mixed[i] += __builtin_convertvector(sums[i], vec) * scale;
    }
}

// VEC_WIDTH heads from `first`, the last repeated if need be.
typedef struct head_group {
    const float *queries[VEC_WIDTH];
    group_cache cache;
} head_group;

static head_group group_at(float *cache, int capacity, const float *qkv, attention_shape shape,
                           int first) {
    const size_t size = padded_size(shape);
    vec *start = (vec *)cache + first / VEC_WIDTH * group_vectors(capacity, size);
    vec *keys = start + 2 * capacity;
    head_group group = {.cache = {start, start + capacity, keys, keys + capacity * (size / 4)}};
    for (int i = 0; i < VEC_WIDTH; i++) {
        group.queries[i] = query_of(qkv, shape, min_int(first + i, shape.maps * shape.heads - 1));
    }
    return group;
}

static void attention_append(worker *worker, float *caches, int capacity, const float *qkv,
                             attention_shape shape) {
    const size_t dim = (size_t)shape.heads * shape.head_size;
    const size_t size = padded_size(shape);
    const int last = shape.length - 1;
    vec *columns = (vec *)worker->scratch;
    for (int first = 0; first < shape.maps * shape.heads; first += VEC_WIDTH) {
        const head_group group = group_at(caches, capacity, qkv, shape, first);
        const group_cache cache = group.cache;
        cache.key_scales[last] = gather(columns, group.queries, dim, shape.head_size, LARGEST_LEFT);
        to_words(cache.keys + last * (size / 4), columns, size, cache.key_scales[last],
                 INT8_OFFSET);
        cache.value_scales[last] =
            gather(columns, group.queries, 2 * dim, shape.head_size, LARGEST_VALUE);
        append_value(cache, last, columns, size);
    }
}

static void attention_step(worker *worker, float *out, float *caches, int capacity,
                           const float *qkv, attention_shape shape) {
    const size_t size = padded_size(shape);
    const size_t positions = round_up(shape.length, 4);
    const int head_count = shape.maps * shape.heads;
    vec *columns = (vec *)worker->scratch;
    vec_mask *sums = (vec_mask *)(columns + size);
    vec *weights = columns + 2 * size;
    attention_append(worker, caches, capacity, qkv, shape);
    for (int first = 0; first < head_count; first += VEC_WIDTH) {
        const head_group group = group_at(caches, capacity, qkv, shape, first);
        vec scale = gather(columns, group.queries, 0, shape.head_size, INT8_MAX);
        to_words(columns, columns, size, scale, 0);
        weigh(weights, columns, scale / sqrtf((float)shape.head_size), group.cache, shape.length,
              size / 4);
        memset(columns, 0, size * sizeof *columns);
        for (size_t j = 0; j < positions; j += SPAN) {
            mix_span(columns, sums, weights + j, group.cache.values + j / 4 * size,
                     min_size(SPAN, positions - j), size);
        }
        scatter(out + (size_t)first * shape.head_size, head_count - first, shape.head_size,
                columns);
    }
}

size_t SIMD_NAME(install_attention_step_int8)(backend_ops *ops, const backend_plan *plan) {
    if (plan->precision != MLQD_PRECISION_INT8) {
        return 0;
    }
    ops->attention_cache_size = cache_size;
    ops->attention_step = attention_step;
    ops->attention_append = attention_append;
    attention_shape shape = attention_over(&plan->shape, 1, plan->shape.positions);
    return (2 * padded_size(shape) + round_up(shape.length, 4)) * VEC_WIDTH;
}
