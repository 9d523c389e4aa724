// Philox on vectors, with one block to each 64-bit lane. Only the low half of a lane holds a Philox
// word; the high half may hold anything.
#pragma once

#include "base/random.h"
#include "base/simd_words.h"

/// Turns the four words of each lane's counter into those of its block.
ALWAYS_INLINE void philox_words(word_vec block[4], uint64_t seed) {
    UNROLL for (uint64_t round = 0; round < PHILOX_ROUNDS; round++) {
        word_vec first = words_multiply_low(block[0], words_splat(PHILOX_FIRST_FACTOR));
        word_vec second = words_multiply_low(block[2], words_splat(PHILOX_SECOND_FACTOR));
        block[0] = second >> 32 ^ block[1] ^ (words_splat(seed) + round * PHILOX_LOW_KEY_STEP);
        block[1] = second;
        block[2] =
            first >> 32 ^ block[3] ^ (words_splat(seed >> 32) + round * PHILOX_HIGH_KEY_STEP);
        block[3] = first;
    }
}
