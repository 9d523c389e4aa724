// The operations from which the Transformer, its training and its sampling are built.
//
// Work goes to a worker: a thread on the CPU, a queue on a device. A worker runs its operations in
// order; a download waits for them and reports any failure. A back end with more than one worker
// completes each operation before it returns. Every array is device memory from backend_allocate,
// row-major and dense, unless it is called `host`.
#pragma once

#include "base/host_device.h"
#include "model/mask.h"

#include <math.h>

typedef struct worker worker;
typedef struct backend backend;

/// Some sequences, laid end to end or else picked out by `order`.
typedef struct token_block {
    token *tokens;
    const uint32_t *order;
    int maps;
    int positions;
    int vocabulary;
    const float *conditions; ///< For a conditional model: a row for each sequence.
    int condition_count;
} token_block;

HOST_DEVICE size_t place_of(const token_block *block, int map) {
    return block->order ? block->order[map] : (size_t)map;
}

HOST_DEVICE token *sequence_of(const token_block *block, int map) {
    return block->tokens + block->positions * place_of(block, map);
}

HOST_DEVICE const float *conditions_of(const token_block *block, int map) {
    return block->conditions + block->condition_count * place_of(block, map);
}

typedef struct attention_shape {
    int maps;
    int length;
    int heads;
    int head_size;
} attention_shape;

static inline attention_shape attention_over(const model_shape *model, int maps, int length) {
    attention_shape shape = {maps, length, model->heads, model->dim / model->heads};
    return shape;
}

/// The floats in every key and value.
static inline size_t full_cache_size(attention_shape shape) {
    return 2 * (size_t)shape.maps * shape.length * shape.heads * shape.head_size;
}

/// What a norm saves for its backward pass.
typedef struct norm_memo {
    float *normalized;        ///< [rows, dim]
    float *inverse_deviation; ///< [rows]
} norm_memo;

typedef enum dense_mode { DENSE_PLAIN, DENSE_NO_BIAS, DENSE_RELU } dense_mode;

typedef enum gradient_mode {
    GRADIENT_SET,
    GRADIENT_ADD,
    GRADIENT_THROUGH_RELU ///< Set, and zero wherever the input is.
} gradient_mode;

typedef struct optimizer_slice {
    float *weights;
    float *gradients;
    float *first_moments;
    float *second_moments;
    size_t count;
    size_t decayed_count; ///< Weight decay applies to this many, from the first.
} optimizer_slice;

typedef struct adamw_step {
    float learning_rate;
    float weight_decay;
    float beta1;
    float beta2;
    float epsilon;
    float first_correction; ///< 1 / (1 - beta1^step)
    float second_correction;
    float max_gradient_norm;
    const double *squares; ///< These parts add up to the square of the whole gradient's norm.
    int square_count;
} adamw_step;

/// What scales the gradient down to its greatest allowed norm.
HOST_DEVICE float clipping_factor(const adamw_step *step) {
    double squares = 0;
    for (int i = 0; i < step->square_count; i++) {
        squares += step->squares[i];
    }
    return fminf(1, step->max_gradient_norm / (sqrtf((float)squares) + 1e-6F));
}

typedef struct sampling_rule {
    uint64_t seed;
    float top_p;
    float temperature;
} sampling_rule;

#define NORM_EPSILON 1e-5F

enum { MAX_QUEUE_DEPTH = 2, DESCRIPTION_CAPACITY = 400 };

/// Backward operations add to the gradients of parameters. Below, length = positions - 1.
typedef struct backend_ops {
    void (*close)(backend *backend);
    /// Zeroed.
    void *(*allocate)(backend *backend, size_t bytes);
    /// NULL if closing releases everything.
    void (*release)(backend *backend, void *memory);
    /// The host memory may be reused at once.
    void (*upload)(worker *worker, void *memory, const void *host, size_t bytes);
    bool (*download)(worker *worker, mlqd_context *context, void *host, const void *memory,
                     size_t bytes);
    /// When decoding, starts a download beside later work, in one of `queue_depth` slots.
    void (*start_download)(worker *worker, int slot, token *tokens, size_t bytes);
    /// Waits for it alone. The host memory lasts until the slot or the tokens are used again.
    const token *(*await_download)(worker *worker, mlqd_context *context, int slot);
    void (*zero)(worker *worker, void *memory, size_t bytes);

    /// out[maps, count, width] = table[token] + table[vocabulary + position], from position `first`
    void (*embed)(worker *worker, float *out, const float *table, int width,
                  const token_block *block, int first, int count);
    /// For d_out[maps, length, width].
    void (*embed_backward)(worker *worker, float *d_table, const float *d_out, int width,
                           const token_block *block);

    /// x[maps, length, width] += each map's shift, as conditions.h defines it
    void (*add_conditions)(worker *worker, float *x, const float *table, int width,
                           const token_block *block);
    /// Needs scratch[maps, width].
    void (*add_conditions_backward)(worker *worker, float *d_table, float *scratch,
                                    const float *d_x, int width, const token_block *block);

    size_t (*packed_bytes)(const backend *backend, const affine *layer);
    /// Brings layer->packed up to date with layer->weight.
    void (*pack)(worker *worker, const affine *layer);
    /// While it is on, `dense` notes its inputs, and `pack` then rounds to suit them. May be NULL.
    void (*calibrate)(worker *worker, bool on);
    /// out[rows, outputs] = in[rows, inputs] * weight' + bias. A row depends on no other.
    void (*dense)(worker *worker, float *out, const float *in, const affine *layer, int rows,
                  dense_mode mode);
    /// Skips the bias if d_layer->bias is NULL.
    void (*dense_backward)(worker *worker, float *d_in, const affine *d_layer, const float *d_out,
                           const float *in, const affine *layer, int rows, gradient_mode mode);

    /// The floats that `attention` saves for each head of each map.
    size_t (*attention_memo_size)(int length);
    /// Causal self-attention from qkv[maps, length, 3 * dim] to out[maps, length, dim].
    void (*attention)(worker *worker, float *out, float *memo, const float *qkv,
                      attention_shape shape);
    void (*attention_backward)(worker *worker, float *d_qkv, const float *d_out, const float *out,
                               const float *memo, const float *qkv, attention_shape shape);
    /// The floats that `attention_step` keeps for up to so many maps and positions.
    size_t (*attention_cache_size)(attention_shape shape);
    /// Attention for position shape.length - 1 alone, from qkv[maps, 3 * dim] to out[maps, dim].
    void (*attention_step)(worker *worker, float *out, float *cache, int capacity, const float *qkv,
                           attention_shape shape);
    /// Only adds that position to the cache. NULL unless the host can use the back end's memory.
    void (*attention_append)(worker *worker, float *cache, int capacity, const float *qkv,
                             attention_shape shape);
    /// The first layer's attention at one position, from the scores of first_layer.h. It fills
    /// shares[maps, lookup_columns, heads] with the probability that falls on each embedding.
    void (*attention_lookup)(worker *worker, float *shares, const float *scores,
                             const token_block *block, int position, int heads);

    /// out = norm(residual + memo.normalized), which leaves the memo filled. `out` may be
    /// `residual`.
    void (*add_norm)(worker *worker, float *out, const float *residual, norm_memo memo,
                     const affine *norm, int rows);
    /// Turns the gradient of the output into that of the sum, in place.
    void (*add_norm_backward)(worker *worker, float *gradient, const affine *d_norm, norm_memo memo,
                              const affine *norm, int rows);

    /// Adds the loss of logits[maps, length, vocabulary] against each next token to *loss_sum, and
    /// replaces the logits with their gradients times `scale`.
    void (*cross_entropy)(worker *worker, double *loss_sum, float *logits, const token_block *block,
                          float scale);

    /// Adds `part` to `total` and zeroes it. Needed only with more than one worker.
    void (*collect)(worker *worker, float *total, float *part, size_t count);
    void (*sum_squares)(worker *worker, double *sum, const float *values, size_t count);
    /// Clips the gradients, steps, and zeroes the gradients.
    void (*adamw)(worker *worker, const optimizer_slice *slice, const adamw_step *step);

    /// Applies mask.h to logits[maps, vocabulary], for the token at `position`.
    void (*mask_tokens)(worker *worker, const token_block *block, int position, float *logits,
                        const token_mask *mask);
    /// Sets each map's token at `position` by top_p.h, using up logits[maps, vocabulary]. Map m
    /// draws word position - 1 of sampling stream first_item + place_of(m).
    void (*draw_tokens)(worker *worker, const token_block *block, int position, float *logits,
                        uint64_t first_item, const sampling_rule *rule);

    /// Multiplies and adds in registers for a while, and returns the operations done. May be NULL.
    double (*spin)(worker *worker, size_t rounds);
} backend_ops;

typedef enum backend_job { JOB_TRAINING, JOB_SCORING, JOB_DECODING } backend_job;

/// What a back end is opened for, from which it sizes its workers and blocks.
typedef struct backend_plan {
    backend_job job;
    model_shape shape;
    mlqd_precision precision;
    size_t maps; ///< The most that are worth working on at once.
} backend_plan;

struct backend {
    const backend_ops *ops;
    mlqd_context *context;
    backend_plan plan; ///< With the precision settled.
    char description[DESCRIPTION_CAPACITY];
    worker **workers;
    int worker_count;
    int block;       ///< The most maps that an operation may be given.
    int queue_depth; ///< Batches worth having under way at once.
    void **allocations;
    size_t allocation_count;
    size_t allocated; ///< Bytes.
    bool out_of_memory;
};

const char *precision_name(mlqd_precision precision);

/// Fails early where backend_open would for want of a device.
bool check_device(mlqd_context *context, const backend_plan *plan);

/// Opens the back end for the context's device, or chooses one and says why in its description.
backend *backend_open(mlqd_context *context, const backend_plan *plan);
void backend_close(backend *backend);

/// Zeroed memory that lasts until the back end closes. Check `out_of_memory` after the last call.
void *backend_allocate(backend *backend, size_t count, size_t item_size);
float *backend_floats(backend *backend, size_t rows, size_t columns);
/// The same, holding a copy of host memory.
void *backend_copy(backend *backend, const void *host, size_t bytes);

/// Copies to the host and waits for it.
bool backend_read(backend *backend, void *host, const void *memory, size_t bytes);
