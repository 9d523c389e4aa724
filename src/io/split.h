// Deals levels to the training, validation and test splits as they stream past. The shares are 80%,
// 15% and 5% to the nearest level, and every arrangement is equally likely, as after a shuffle.
#pragma once

#include "base/random.h"

enum { SPLIT_TRAIN, SPLIT_VALIDATION, SPLIT_TEST, SPLIT_KINDS };

typedef struct splitter {
    uint32_t owed[SPLIT_KINDS];
    random_stream random;
} splitter;

splitter splitter_open(uint64_t seed, size_t count);
/// Chooses the splits of the next `count` levels. In all, deal only as many as splitter_open was
/// given.
void splitter_deal(splitter *splitter, uint8_t *split, size_t count);
