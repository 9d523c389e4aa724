// Philox4x32-10 (Salmon and others, "Parallel random numbers: as easy as 1, 2, 3", 2011), laid out
// as in cuRAND: the seed is the key, the stream is the counter's upper half. Giving each item of
// work its own stream makes results independent of how the work is shared out.
#pragma once

#include "base/host_device.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PHILOX_ROUNDS 10
#define PHILOX_FIRST_FACTOR 0xD2511F53U
#define PHILOX_SECOND_FACTOR 0xCD9E8D57U
#define PHILOX_LOW_KEY_STEP 0x9E3779B9U
#define PHILOX_HIGH_KEY_STEP 0xBB67AE85U

/// Keeps apart the streams of different jobs with one seed. Stored seeds depend on these values.
typedef enum random_purpose {
    RANDOM_SAMPLING,
    RANDOM_SEARCH,
    RANDOM_SPLIT,
    RANDOM_WEIGHTS,
    RANDOM_EPOCH_ORDER,
    RANDOM_METRICS,
    RANDOM_ISLANDS,
    RANDOM_CONDITIONS,
    RANDOM_VARIATIONS,
    RANDOM_POLISH,
    RANDOM_ILLUMINATION,
    RANDOM_ALTERNATIVES,
    RANDOM_DOMAIN
} random_purpose;

typedef struct random_stream {
    uint64_t seed;
    uint64_t stream;
    uint64_t drawn;
    uint32_t block[4];
} random_stream;

void philox_block(uint64_t seed, uint64_t stream, uint64_t counter, uint32_t block[4]);

HOST_DEVICE uint64_t stream_number(random_purpose purpose, uint64_t item) {
    return (uint64_t)purpose << 56 | item;
}

static inline random_stream random_open(uint64_t seed, random_purpose purpose, uint64_t item) {
    random_stream random = {seed, stream_number(purpose, item), 0, {0}};
    return random;
}

/// Makes word number `index` of the stream the next one.
static inline void random_seek(random_stream *random, uint64_t index) {
    random->drawn = index;
    if (index % 4 != 0) {
        philox_block(random->seed, random->stream, index / 4, random->block);
    }
}

static inline uint32_t random_word(random_stream *random) {
    if (random->drawn % 4 == 0) {
        philox_block(random->seed, random->stream, random->drawn / 4, random->block);
    }
    return random->block[random->drawn++ % 4];
}

/// Takes a number below `bound` out of a random word and leaves the rest for further choices.
/// The bias is the product of the bounds over 2^32.
static inline uint32_t take_below(uint32_t *word, uint32_t bound) {
    uint64_t product = (uint64_t)*word * bound;
    *word = (uint32_t)product;
    return (uint32_t)(product >> 32);
}

/// Whether to accept a number, given what take_below left of its word.
static inline bool is_unbiased(uint32_t rest, uint32_t bound) {
    return rest >= bound || rest >= (0 - bound) % bound;
}

/// Exactly uniform, by Lemire's rejection method.
static inline uint32_t random_below(random_stream *random, uint32_t bound) {
    for (;;) {
        uint32_t word = random_word(random);
        uint32_t value = take_below(&word, bound);
        if (is_unbiased(word, bound)) {
            return value;
        }
    }
}

/// In [0, 1).
HOST_DEVICE float unit_from_word(uint32_t word) {
    return (float)(word >> 8) / (1 << 24);
}

static inline float random_unit(random_stream *random) {
    return unit_from_word(random_word(random));
}

/// Fills `order` with a random permutation of 0 to count - 1.
void random_permutation(random_stream *random, uint32_t *order, uint32_t count);
