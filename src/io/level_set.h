// Loads levels into memory, laid end to end. The first levels that are read decide the domain, and
// all later ones must fit it.
#pragma once

#include "io/corpus.h"

typedef struct level_set {
    mlqd_domain *domain;
    uint8_t *levels;
    uint8_t *split;  ///< Levels from a file with no split count as SPLIT_TRAIN.
    bool has_split;  ///< Whether every file had a split.
    float *features; ///< As in a level_batch. It is NULL unless the first file kept them.
    size_t count;
    size_t capacity;
    uint64_t discarded;
} level_set;

/// `domain` and `limit` are as in level_reader. Close the set whether or not it loaded.
bool level_set_load(level_set *set, mlqd_context *context, const char *path,
                    const mlqd_domain *domain, size_t limit);
/// Loads levels that are to be compared with those of `domain`. They must have its size, but if it
/// has no constraints, larger ones are cut into windows.
bool level_set_load_like(level_set *set, mlqd_context *context, const char *path,
                         const mlqd_domain *domain);
bool level_set_load_corpus(level_set *set, mlqd_context *context, const corpus *corpus,
                           uint64_t seed);
void level_set_close(level_set *set);

/// Moves the training split to the front of `levels` and returns its size. It leaves the other
/// members as they were, so they no longer describe the levels.
size_t level_set_keep_training(level_set *set);
