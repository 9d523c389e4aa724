// A group holds the random streams of up to RANDOM_GROUP_SIZE consecutive items, its members. Their
// first words are drawn together with vectors, which is several times faster than one stream at a
// time. Each member still gets exactly the words that its stream would give alone.
#pragma once

#include "base/isa.h"
#include "base/random.h"

#include <assert.h>
#include <string.h>

enum { RANDOM_GROUP_SIZE = 64, WORDS_DRAWN_AHEAD = 16 };

typedef struct random_group {
    uint32_t ahead[WORDS_DRAWN_AHEAD][RANDOM_GROUP_SIZE];
    uint32_t drawn[RANDOM_GROUP_SIZE]; ///< The index of each member's next word.
    uint64_t seed;
    uint64_t first_stream;
} __attribute__((aligned(64))) random_group;

typedef void draw_ahead_fn(random_group *group, int count);
DECLARE_PER_ISA(draw_ahead_fn, draw_ahead);

/// Opens the streams of items first_item to first_item + count - 1.
static inline void random_group_open(random_group *group, instruction_set isa, uint64_t seed,
                                     random_purpose purpose, uint64_t first_item, int count) {
    assert(count >= 0 && count <= RANDOM_GROUP_SIZE);
    if (count < RANDOM_GROUP_SIZE) {
        memset(group->ahead, 0, sizeof group->ahead);
        // A little 512-bit code would lower the clock for all the scalar work around it.
        isa = isa > ISA_AVX2 ? ISA_AVX2 : isa;
    }
    group->seed = seed;
    group->first_stream = stream_number(purpose, first_item);
    memset(group->drawn, 0, sizeof group->drawn);
    (*FOR_ISA(draw_ahead, isa))(group, count);
}

/// Returns a member's stream, placed at its next word. After drawing from it, copy its `drawn` back
/// to the group, or the member will repeat those words.
static inline random_stream random_group_stream(const random_group *group, int member) {
    random_stream random = {group->seed, group->first_stream + (uint64_t)member, 0, {0}};
    static_assert((int)WORDS_DRAWN_AHEAD == RUN_WORDS, "the words drawn ahead are the first run");
    random.drawn = group->drawn[member];
    for (int i = 0; i < RUN_WORDS; i++) {
        random.run[i] = group->ahead[i][member];
    }
    if (random.drawn >= RUN_WORDS) {
        random_seek(&random, random.drawn);
    }
    return random;
}

static inline uint32_t random_group_word(random_group *group, int member) {
    uint32_t index = group->drawn[member]++;
    if (index < WORDS_DRAWN_AHEAD) {
        return group->ahead[index][member];
    }
    uint32_t block[4];
    philox_block(group->seed, group->first_stream + (uint64_t)member, index / 4, block);
    return block[index % 4];
}

/// Returns what random_below would return from the member's stream.
static inline uint32_t random_group_below(random_group *group, int member, uint32_t bound) {
    for (;;) {
        uint32_t word = random_group_word(group, member);
        uint32_t value = take_below(&word, bound);
        if (is_unbiased(word, bound)) {
            return value;
        }
    }
}
