// Draws numbered sequences in batches. Each depends only on its number, the rule and the steering.
#pragma once

#include "model/prefix_tree.h"

/// What is asked of the sequences. Any member may be NULL.
typedef struct steering {
    const grid_rules *rules;
    const float *conditions;
    /// Writes a sequence before it is drawn, with TOKEN_MASK where it is free.
    void (*prefill)(const void *user, uint64_t item, token *sequence);
    const void *user;
} steering;

typedef struct sampler {
    backend *backend;
    transformer model;
    decoder *decoders;
    prefix_tree prefixes;
    size_t capacity; ///< The most sequences in a batch.
    token *tokens;   ///< [queue_depth, capacity, positions]
    size_t counts[MAX_QUEUE_DEPTH];
    uint64_t started; ///< Batches so far.
    uint64_t collected;
    const float *host_weights;
    steering steering;
    grid_rules *rules;  ///< On the back end.
    token *host_tokens; ///< As large as `tokens`.
    float *host_bias;   ///< [dim]: the first layer's attention bias, with the conditions in it.
} sampler;

/// For a plan to decode. The weights must outlive it. Close it whether or not it opened.
bool sampler_open(sampler *sampler, mlqd_context *context, const backend_plan *plan,
                  const float *host_weights);
void sampler_close(sampler *sampler);

/// Holds for later batches. None may be under way.
void sampler_steer(sampler *sampler, const steering *steering);

/// Whether another batch may start before the oldest is collected.
bool sampler_has_room(const sampler *sampler);

/// Starts on sequences `first` to first + count - 1.
void sampler_start(sampler *sampler, const sampling_rule *rule, uint64_t first, size_t count);

/// Waits for the oldest batch, which lasts until the next start. NULL on failure.
const token *sampler_collect(sampler *sampler, size_t *count);

/// Draws any number of sequences into host memory, when no batch is under way.
bool sampler_draw(sampler *sampler, const sampling_rule *rule, uint64_t first, size_t count,
                  token *sequences);

/// Drops the batches that have not been collected.
void sampler_abandon(sampler *sampler);
