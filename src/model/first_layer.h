// Turns the first layer's attention into two tables, so that decoding needs neither its projections
// nor a cache for it.
//
// The layer's input is one token's embedding plus one position's, and queries, keys and values are
// linear in that. So each attention score is a sum of four entries of `scores`, which pairs every
// embedding with every other. The output is a weighted sum of entries of `values`, in which the
// weight of an embedding, its share, is the probability that falls on the positions that use it.
#pragma once

#include "base/host_device.h"
#include "model/weights.h"

typedef struct first_layer_tables {
    int width;     ///< heads * lookup_columns
    float *scores; ///< [vocabulary + positions, heads, lookup_columns]: each query times each key.
    float *values; ///< [dim, lookup_columns, heads]: each value times the output matrix.
} first_layer_tables;

/// Returns the number of embeddings, rounded up so that the tables' rows stay aligned.
HOST_DEVICE int lookup_columns(int vocabulary, int positions) {
    return (vocabulary + positions + 7) / 8 * 8;
}

/// Builds the tables from a view of weights on the host. Freeing tables->scores frees both.
bool tabulate_first_layer(first_layer_tables *tables, mlqd_context *context,
                          const model_view *view);
