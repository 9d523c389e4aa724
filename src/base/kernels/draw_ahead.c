// Runs philox_block for a vector of streams at once, one stream to each 64-bit lane. Only the low
// half of a lane holds a Philox word; the high half may hold anything.
#include "base/random_group.h"

#include "base/simd_words.h"

#include <assert.h>

enum { BLOCKS = WORDS_DRAWN_AHEAD / 4 };

static_assert(WORDS_DRAWN_AHEAD % 4 == 0, "Philox gives four words at a time");
static_assert(RANDOM_GROUP_SIZE % WORD_VEC_WIDTH == 0, "the last vector stays inside the group");

ALWAYS_INLINE void philox_round(word_vec block[4], word_vec key_low, word_vec key_high) {
    word_vec first = words_multiply_low(block[0], words_splat(PHILOX_FIRST_FACTOR));
    word_vec second = words_multiply_low(block[2], words_splat(PHILOX_SECOND_FACTOR));
    block[0] = second >> 32 ^ block[1] ^ key_low;
    block[1] = second;
    block[2] = first >> 32 ^ block[3] ^ key_high;
    block[3] = first;
}

// ahead[i, member] = word i of stream first_stream + member, for each member below `count`
void SIMD_NAME(draw_ahead)(random_group *group, int count) {
    const word_vec seed = words_splat(group->seed);
    for (int first = 0; first < count; first += WORD_VEC_WIDTH) {
        word_vec stream = group->first_stream + first + words_ascending();
        UNROLL for (int counter = 0; counter < BLOCKS; counter++) {
            word_vec block[4] = {words_splat(counter), {0}, stream, stream >> 32};
            UNROLL for (uint64_t round = 0; round < PHILOX_ROUNDS; round++) {
                philox_round(block, seed + round * PHILOX_LOW_KEY_STEP,
                             (seed >> 32) + round * PHILOX_HIGH_KEY_STEP);
            }
            UNROLL for (int i = 0; i < 4; i++) {
                words_store_low(&group->ahead[counter * 4 + i][first], block[i]);
            }
        }
    }
}
