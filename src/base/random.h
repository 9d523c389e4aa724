// Random streams, from the generator Philox4x32-10 (Salmon and others, "Parallel random numbers: as
// easy as 1, 2, 3", 2011). Any word of any stream can be computed directly, so each item of work
// gets its own stream, and results do not depend on how the work is shared out. The layout is
// cuRAND's, so that a GPU draws the same words: the seed is the key, and the stream's number is the
// upper half of the counter.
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

/// Keeps apart the streams of different jobs that share a seed. The value is part of a stream's
/// number, so changing one would change what every stored seed gives.
typedef enum random_purpose {
    RANDOM_SAMPLING = 0,
    RANDOM_SEARCH = 1,
    RANDOM_SPLIT = 2,
    RANDOM_WEIGHTS = 3,
    RANDOM_EPOCH_ORDER = 4,
    RANDOM_METRICS = 5,
    RANDOM_ISLANDS = 6,
    RANDOM_CONDITIONS = 7,
    RANDOM_VARIATIONS = 8,
    RANDOM_POLISH = 9,
    RANDOM_ILLUMINATION = 10,
    RANDOM_ALTERNATIVES = 11,
    RANDOM_DOMAIN = 12,
    RANDOM_SYMMETRIES = 13,
    RANDOM_LINEAGES = 14,
    RANDOM_MENDING = 15
} random_purpose;

/// A stream computes this many words at once, which takes hardly longer than four.
enum { RUN_WORDS = 16 };

typedef struct random_stream {
    uint64_t seed;
    uint64_t stream;
    uint64_t drawn;          ///< The index of the next word.
    uint32_t run[RUN_WORDS]; ///< The run that holds that word, unless it is the run's first.
} random_stream;

/// Computes words 4 * counter to 4 * counter + 3 of a stream.
void philox_block(uint64_t seed, uint64_t stream, uint64_t counter, uint32_t block[4]);

/// Computes the run that holds a stream's next word.
void random_refill(random_stream *random);

/// The purpose takes the top byte of a stream's number, and the item the rest.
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
    if (index % RUN_WORDS != 0) {
        random_refill(random);
    }
}

static inline uint32_t random_word(random_stream *random) {
    if (random->drawn % RUN_WORDS == 0) {
        random_refill(random);
    }
    return random->run[random->drawn++ % RUN_WORDS];
}

/// Takes a number below `bound` out of a random word, and leaves the rest of the word for further
/// choices. The bias is at most the product of the bounds taken, divided by 2^32.
static inline uint32_t take_below(uint32_t *word, uint32_t bound) {
    uint64_t product = (uint64_t)*word * bound;
    *word = (uint32_t)product;
    return (uint32_t)(product >> 32);
}

/// Returns whether to accept a number from take_below, given the `rest` that it left of the word.
/// Rejecting the others removes the bias.
static inline bool is_unbiased(uint32_t rest, uint32_t bound) {
    return rest >= bound || rest >= (0 - bound) % bound;
}

/// Returns an exactly uniform number below `bound`, by Lemire's rejection method.
static inline uint32_t random_below(random_stream *random, uint32_t bound) {
    for (;;) {
        uint32_t word = random_word(random);
        uint32_t value = take_below(&word, bound);
        if (is_unbiased(word, bound)) {
            return value;
        }
    }
}

/// Maps a word to a float in [0, 1), using its top 24 bits.
HOST_DEVICE float unit_from_word(uint32_t word) {
    return (float)(word >> 8) / (1 << 24);
}

/// Returns the seed for part number `item` of a job that is made of whole searches.
static inline uint64_t seed_for_part(uint64_t seed, random_purpose purpose, uint64_t item) {
    random_stream random = random_open(seed, purpose, item);
    uint64_t high = random_word(&random);
    return high << 32 | random_word(&random);
}

/// Returns a stream for work that seeks within its own, and moves this one on by two words.
static inline random_stream random_fork(random_stream *random, random_purpose purpose) {
    uint64_t high = random_word(random);
    return random_open(high << 32 | random_word(random), purpose, 0);
}

static inline float random_unit(random_stream *random) {
    return unit_from_word(random_word(random));
}

/// Fills `order` with a random permutation of 0 to count - 1.
void random_permutation(random_stream *random, uint32_t *order, uint32_t count);
