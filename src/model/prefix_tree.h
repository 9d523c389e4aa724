// Sampled sequences often begin alike. The tree keeps what the decoder made of each beginning, its
// keys, values and logits, so that later sequences skip it. No result depends on it.
#pragma once

#include "model/decoder.h"

/// How far the tree took one sequence of a batch.
typedef struct prefix_walk {
    int known;        ///< Positions that need no decoding.
    uint32_t last;    ///< The node for the last of them.
    uint32_t claimed; ///< A new node that this sequence is to fill, for the position after, or 0.
} prefix_walk;

typedef struct prefix_tree {
    const transformer *model;
    size_t capacity; ///< Nodes; 0 where the back end or the job is not suited to a tree.
    size_t count;
    uint32_t *children; ///< [capacity, vocabulary], or 0. Node 0 is the empty sequence.
    float *nodes;       ///< [capacity, logits and then a key and value for each cached layer]
    prefix_walk *walks; ///< [batch]
    uint32_t *order;    ///< [batch]
} prefix_tree;

bool prefix_tree_open(prefix_tree *tree, const transformer *model, size_t batch);

/// For when the model has changed.
void prefix_tree_forget(prefix_tree *tree);

/// Draws as many of a batch's tokens as the tree can, and sets its order so that sequences which
/// got about as far are neighbours. All of the batch must be decoded before the next call.
void prefix_tree_begin(prefix_tree *tree, decoder *decoders, token_block *batch, uint64_t first,
                       const sampling_rule *rule);

/// Fills the decoder's caches for part of that batch, and returns the position to go on from.
int prefix_tree_recall(const prefix_tree *tree, decoder *decoder, const token_block *block);

/// Keeps what is new of the position just decoded.
void prefix_tree_learn(prefix_tree *tree, const decoder *decoder, const token_block *block,
                       int position);
