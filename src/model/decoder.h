// The Transformer one position at a time, with a key/value cache.
#pragma once

#include "model/transformer.h"

/// One worker's memory for decoding a block, with rows = maps.
typedef struct decoder {
    worker *worker;
    const float *lookup_scores; ///< The tables of first_layer.h, which all workers share.
    affine lookup_values;
    float *shares;             ///< [rows, lookup_values.inputs]
    float *qkv[MAX_LAYERS];    ///< [rows, 3 * dim], from the second layer on.
    float *caches[MAX_LAYERS]; ///< Likewise.
    layer_activations step;
    float *logits; ///< [rows, vocabulary]
    token_mask mask;
} decoder;

/// Opens a decoder for each worker.
bool decoders_open(decoder *decoders, const transformer *model, const float *host_weights);

/// Fills decoder->logits for the token after `position`; call it for each position in turn.
void decode_position(const transformer *model, decoder *decoder, const token_block *block,
                     int position);

/// Draws the tokens at `position` from those logits, which it uses up. `restart` is for the first
/// position that the decoder draws for this block.
void draw_position(const transformer *model, decoder *decoder, const token_block *block,
                   int position, bool restart, uint64_t first_item, const sampling_rule *rule);
