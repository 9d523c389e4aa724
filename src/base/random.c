#include "base/random.h"

#include "base/philox_words.h"

void philox_block(uint64_t seed, uint64_t stream, uint64_t counter, uint32_t block[4]) {
    uint32_t a = (uint32_t)counter;
    uint32_t b = (uint32_t)(counter >> 32);
    uint32_t c = (uint32_t)stream;
    uint32_t d = (uint32_t)(stream >> 32);
    uint32_t key_low = (uint32_t)seed;
    uint32_t key_high = (uint32_t)(seed >> 32);
    for (int round = 0; round < PHILOX_ROUNDS; round++) {
        uint64_t first = (uint64_t)a * PHILOX_FIRST_FACTOR;
        uint64_t second = (uint64_t)c * PHILOX_SECOND_FACTOR;
        a = (uint32_t)(second >> 32) ^ b ^ key_low;
        b = (uint32_t)second;
        c = (uint32_t)(first >> 32) ^ d ^ key_high;
        d = (uint32_t)first;
        key_low += PHILOX_LOW_KEY_STEP;
        key_high += PHILOX_HIGH_KEY_STEP;
    }
    block[0] = a;
    block[1] = b;
    block[2] = c;
    block[3] = d;
}

void random_refill(random_stream *random) {
    const word_vec stream = words_splat(random->stream);
    UNROLL for (int first = 0; first < RUN_WORDS / 4; first += WORD_VEC_WIDTH) {
        const word_vec counter =
            random->drawn / RUN_WORDS * (RUN_WORDS / 4) + first + words_ascending();
        word_vec block[4] = {counter, counter >> 32, stream, stream >> 32};
        philox_words(block, random->seed);
        UNROLL for (int i = 0; i < 4 * WORD_VEC_WIDTH; i++) {
            random->run[4 * first + i] = (uint32_t)block[i % 4][i / 4];
        }
    }
}

void random_permutation(random_stream *random, uint32_t *order, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = random_below(random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
}
