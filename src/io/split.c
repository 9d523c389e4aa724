#include "io/split.h"

#include <assert.h>

static_assert(SPLIT_TRAIN == 0 && SPLIT_VALIDATION == 1 && SPLIT_TEST == 2,
              "files store these values, and the functions below rely on their order");

splitter splitter_open(uint64_t seed, size_t count) {
    uint32_t validation = (uint32_t)((count * 15 + 50) / 100);
    uint32_t test = (uint32_t)((count * 5 + 50) / 100);
    return (splitter){{(uint32_t)count - validation - test, validation, test},
                      random_open(seed, RANDOM_SPLIT, 0)};
}

void splitter_deal(splitter *splitter, uint8_t *split, size_t count) {
    uint32_t *owed = splitter->owed;
    for (size_t i = 0; i < count; i++) {
        uint32_t before_test = owed[SPLIT_TRAIN] + owed[SPLIT_VALIDATION];
        uint32_t ticket = random_below(&splitter->random, before_test + owed[SPLIT_TEST]);
        split[i] = (uint8_t)((ticket >= owed[SPLIT_TRAIN]) + (ticket >= before_test));
        owed[split[i]]--;
    }
}
