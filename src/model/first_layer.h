// The first layer's attention, solved ahead of decoding.
//
// Its input is one token's embedding plus one position's, and queries, keys and values are linear
// in that. So each score is a sum of four entries in a table over the embeddings' rows, and the
// layer's attention output is a weighted sum of rows of a second table. It needs no cache.
#pragma once

#include "base/host_device.h"
#include "model/weights.h"

typedef struct first_layer_tables {
    int width;     ///< heads * lookup_columns
    float *scores; ///< [vocabulary + positions, width]: a query row against each head's key rows.
    float *values; ///< [dim, lookup_columns, heads]: the value rows, times the output matrix.
} first_layer_tables;

/// The embeddings' rows, padded for alignment.
HOST_DEVICE int lookup_columns(int vocabulary, int positions) {
    return (vocabulary + positions + 7) / 8 * 8;
}

/// From a view of weights on the host. Free both tables whether or not it succeeds.
bool tabulate_first_layer(first_layer_tables *tables, mlqd_context *context,
                          const model_view *view);
