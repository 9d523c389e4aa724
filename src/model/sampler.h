// Draws numbered sequences in batches. Each depends only on its number and the rule.
#pragma once

#include "model/prefix_tree.h"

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
} sampler;

/// For a plan to decode. Close it whether or not it opened.
bool sampler_open(sampler *sampler, mlqd_context *context, const backend_plan *plan,
                  const float *host_weights);
void sampler_close(sampler *sampler);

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
