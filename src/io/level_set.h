// Levels of one domain, in memory.
#pragma once

#include "io/corpus.h"

typedef struct level_set {
    mlqd_domain *domain;
    uint8_t *levels;
    uint8_t *split; ///< SPLIT_TRAIN for the levels of a file that has none.
    bool has_split; ///< Whether every file had one.
    size_t count;
    size_t capacity;
    uint64_t discarded;
} level_set;

/// `domain` and `limit` are as in level_reader. Close the set whether or not it loaded.
bool level_set_load(level_set *set, mlqd_context *context, const char *path,
                    const mlqd_domain *domain, size_t limit);
/// The same for levels to hold against a domain's, which are cut to its size if it has no
/// constraints.
bool level_set_load_like(level_set *set, mlqd_context *context, const char *path,
                         const mlqd_domain *domain);
bool level_set_load_corpus(level_set *set, mlqd_context *context, const corpus *corpus,
                           uint64_t seed);
void level_set_close(level_set *set);

/// Moves the training split to the front of the levels, and returns its size.
size_t level_set_keep_training(level_set *set);
