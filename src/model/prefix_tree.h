// Sampled sequences often begin alike. The prefix tree keeps what the decoder computed for each
// prefix, its keys, values and logits, so that later sequences need not compute it again. It only
// saves time: no result depends on it. It reads the back end's memory directly, so on a GPU its
// capacity is 0 and its functions do nothing. The same holds for the grid architecture, whose
// varied levels share only their first few tiles.
#pragma once

#include "model/decoder.h"

/// How far the tree took one sequence of a batch.
typedef struct prefix_walk {
    int known;        ///< The number of positions that need no decoding.
    uint32_t last;    ///< The node for the last of them.
    uint32_t claimed; ///< A new node for the next position, which this sequence must fill, or 0.
} prefix_walk;

typedef struct prefix_tree {
    const transformer *model;
    size_t capacity; ///< The most nodes. It is 0 if the back end or the job does not suit a tree.
    size_t count;
    uint32_t *children; ///< [capacity, vocabulary]. Node 0 is the root, so 0 means no child.
    float *nodes;       ///< [capacity, logits and then a key and value for each cached layer]
    prefix_walk *walks; ///< [batch]
    uint32_t *order;    ///< [batch]
} prefix_tree;

/// Opens an empty tree for batches of up to `batch` sequences. The back end owns its memory.
bool prefix_tree_open(prefix_tree *tree, const transformer *model, size_t batch);

/// Empties the tree. Call it whenever the model's outputs change, as they do with the conditions.
void prefix_tree_forget(prefix_tree *tree);

/// Draws as many of a batch's tokens as the tree can, and sets batch->order so that sequences which
/// got about as far are neighbours. The whole batch must be decoded before the next call, or some
/// nodes would stay unfilled.
void prefix_tree_begin(prefix_tree *tree, decoder *decoders, token_block *batch, uint64_t first,
                       const sampling_rule *rule);

/// Fills the decoder's caches for a block of that batch, and returns the position to decode next.
int prefix_tree_recall(const prefix_tree *tree, decoder *decoder, const token_block *block);

/// Fills the nodes that the block's maps claimed for `position`. Call it after decode_position and
/// before draw_position, which overwrites the logits.
void prefix_tree_learn(prefix_tree *tree, const decoder *decoder, const token_block *block,
                       int position);
