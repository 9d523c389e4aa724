// The decoder Transformer on a back end, forward and backward over whole sequences.
#pragma once

#include "model/backend.h"

typedef struct transformer {
    backend *backend;
    float *weights;
    model_view view;
    /// The first layer's projection is linear in the two embeddings, so it is applied to them
    /// once, not to every token: [vocabulary + positions, 3 * dim]. Decoding does without.
    float *projected_embeddings;
} transformer;

typedef struct layer_activations {
    float *qkv;            ///< [rows, 3 * dim]
    float *attention_memo; ///< [maps, heads, attention_memo_size]
    float *attended;       ///< [rows, dim]
    norm_memo attention_norm;
    float *mixed;  ///< [rows, dim]
    float *hidden; ///< [rows, ffn]
    norm_memo ffn_norm;
    float *out; ///< [rows, dim]
} layer_activations;

/// One worker's memory for a block of whole sequences, with rows = maps * (positions - 1).
typedef struct workspace {
    worker *worker;
    float *embedded; ///< [rows, dim]
    layer_activations layers[MAX_LAYERS];
    float *logits; ///< [rows, vocabulary]

    // For training only.
    float *gradients;
    model_view d_view;
    float *d_projected_embeddings;
    float *d_stream;   ///< [rows, dim]
    float *d_attended; ///< [rows, dim]
    float *d_hidden;   ///< [rows, ffn]
    float *d_qkv;      ///< [rows, 3 * dim]
} workspace;

/// At least what a block needs for each map, on a back end whose attention memo is a float a row.
size_t bytes_per_map(const backend_plan *plan);

/// Copies the weights to the back end, which owns all the memory here.
bool transformer_open(transformer *model, backend *backend, const float *host_weights);
/// Updates what is derived from the weights, after they change.
void transformer_refresh(transformer *model);

bool workspace_open(workspace *work, const transformer *model, worker *worker);
/// Fills work->logits from all but the last token of each sequence.
void transformer_forward(const transformer *model, workspace *work, const token_block *block);
/// Adds to the gradients, given those of the logits in work->logits.
void transformer_backward(const transformer *model, workspace *work, const token_block *block);
/// Completes the gradients, after the last block of a step.
void transformer_finish_backward(const transformer *model, workspace *work);

// Parts that decoder.c shares.
void allocate_packed(backend *backend, affine *part);
layer_activations allocate_activations(backend *backend, size_t rows);
/// From the attention branch's output, in act->attention_norm.normalized, to act->out.
void finish_layer(const backend_ops *ops, worker *worker, const affine *parts, const float *x,
                  const layer_activations *act, int rows);
