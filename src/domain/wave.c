#include "domain/wave.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

// Cells with this many options or more count as equally open.
enum {
    MOST_RANKED = 64,
    CELL_WORDS = MAX_WAVE_CELLS / 64,
    NO_CELL = -1,
    RING_SIZE = 2 * MAX_WAVE_CELLS
};

struct wave {
    const adjacency *adjacency;
    int width;
    int cells;
    int most_passed_on;
    int emptied;
    uint64_t by_rank[MOST_RANKED + 1][CELL_WORDS]; // The cells with each number of options.
    uint8_t ranks[MAX_WAVE_CELLS];
    // The cells that the present decision has changed. `undone` has their old options.
    uint16_t changed[MAX_WAVE_CELLS];
    int change_count;
    bool is_changed[MAX_WAVE_CELLS];
    // The cells whose change has not yet been passed on to their neighbours.
    // They wait in a ring, since taking the oldest first narrows each cell in fewer steps.
    uint16_t pending[RING_SIZE];
    unsigned pending_first;
    unsigned pending_end;
    bool is_pending[MAX_WAVE_CELLS];
    uint64_t *undone;
    uint64_t options[];
};

bool adjacency_open(adjacency *adjacency, mlqd_context *context, int count) {
    assert(count > 0 && count <= MAX_OPTIONS_OF_CELL);
    // Wider chunks are faster, but the table must stay within a few megabytes.
    int bits = count <= 256 ? 8 : count <= 1024 ? 4 : 1;
    int words = (count + 63) / 64;
    *adjacency = (struct adjacency){
        words, bits,
        allocate(context, (divide_up(count, bits) << bits) * HEADINGS * words, sizeof(uint64_t))};
    return adjacency->beside != NULL;
}

void adjacency_close(adjacency *adjacency) {
    free(adjacency->beside);
}

void adjacency_allow(adjacency *adjacency, int option, heading heading,
                     const uint64_t *neighbours) {
    const int bits = adjacency->chunk_bits;
    const int own = 1 << option % bits;
    for (int chunk = own; chunk < 1 << bits; chunk = (chunk + 1) | own) {
        size_t entry = ((size_t)(option / bits) << bits) + chunk;
        for (int word = 0; word < adjacency->words; word++) {
            adjacency->beside[(entry * HEADINGS + heading) * adjacency->words + word] |=
                neighbours[word];
        }
    }
}

wave *wave_create(const adjacency *adjacency, int width, int height, int most_passed_on) {
    assert(most_passed_on >= 1 && width > 0 && height > 0 && width * height <= MAX_WAVE_CELLS);
    size_t words = (size_t)width * height * adjacency->words;
    wave *wave = malloc(sizeof *wave + 2 * words * sizeof(uint64_t));
    if (wave) {
        wave->adjacency = adjacency;
        wave->width = width;
        wave->most_passed_on = most_passed_on;
        wave->cells = width * height;
        wave->undone = wave->options + words;
    }
    return wave;
}

uint64_t *wave_options(wave *wave, int cell) {
    return wave->options + (size_t)cell * wave->adjacency->words;
}

static int count_options(const uint64_t *options, int words) {
    int count = 0;
    for (int word = 0; word < words; word++) {
        count += options[word] ? __builtin_popcountll(options[word]) : 0;
    }
    return count;
}

static inline bool has_more_than(const uint64_t *options, int words, int most) {
    for (int word = 0; word < words && most >= 0; word++) {
        most -= options[word] ? __builtin_popcountll(options[word]) : 0;
    }
    return most < 0;
}

// Removes the options that are not `allowed`, and returns false if the cell has none left.
static inline __attribute__((always_inline)) bool narrow(wave *wave, int cell,
                                                         const uint64_t *allowed, int words) {
    uint64_t *options = wave->options + (size_t)cell * words;
    uint64_t lost = 0;
    uint64_t left = 0;
    for (int word = 0; word < words; word++) {
        lost |= options[word] & ~allowed[word];
        left |= options[word] & allowed[word];
    }
    if (!lost) {
        return true;
    }
    if (!wave->is_changed[cell]) {
        wave->is_changed[cell] = true;
        memcpy(wave->undone + (size_t)wave->change_count * words, options, words * sizeof *options);
        wave->changed[wave->change_count++] = (uint16_t)cell;
    }
    for (int word = 0; word < words; word++) {
        options[word] &= allowed[word];
    }
    wave->emptied = cell;
    wave->pending[wave->pending_end % RING_SIZE] = (uint16_t)cell;
    wave->pending_end += !wave->is_pending[cell];
    wave->is_pending[cell] = true;
    return left != 0;
}

static inline __attribute__((always_inline)) bool propagate_sets_of(wave *wave, int words,
                                                                    int bits) {
    const int entry_words = HEADINGS * words;
    while (wave->pending_first != wave->pending_end) {
        const int cell = wave->pending[wave->pending_first++ % RING_SIZE];
        const uint64_t *options = wave->options + (size_t)cell * words;
        wave->is_pending[cell] = false;
        if (64 * words > wave->most_passed_on &&
            has_more_than(options, words, wave->most_passed_on)) {
            continue;
        }
        uint64_t allowed[HEADINGS * MAX_OPTION_WORDS];
        memset(allowed, 0, entry_words * sizeof *allowed);
        for (int word = 0; word < words; word++) {
            for (uint64_t rest = options[word]; rest;) {
                const int first = __builtin_ctzll(rest) / bits * bits;
                const uint64_t chunk = rest >> first & ((1U << bits) - 1);
                const uint64_t *beside =
                    wave->adjacency->beside +
                    (((size_t)(64 * word + first) / bits << bits) + chunk) * entry_words;
                for (int i = 0; i < entry_words; i++) {
                    allowed[i] |= beside[i];
                }
                rest ^= chunk << first;
            }
        }
        const int x = cell % wave->width;
        if ((cell >= wave->width &&
             !narrow(wave, cell - wave->width, allowed + NORTH * words, words)) ||
            (x + 1 < wave->width && !narrow(wave, cell + 1, allowed + EAST * words, words)) ||
            (cell + wave->width < wave->cells &&
             !narrow(wave, cell + wave->width, allowed + SOUTH * words, words)) ||
            (x > 0 && !narrow(wave, cell - 1, allowed + WEST * words, words))) {
            return false;
        }
    }
    return true;
}

// Passes on every pending change. With a constant size, the sets stay in registers.
static bool propagate(wave *wave) {
    const int words = wave->adjacency->words;
    assert(words > 4 || wave->adjacency->chunk_bits == 8);
    switch (words) {
    case 1:
        return propagate_sets_of(wave, 1, 8);
    case 2:
        return propagate_sets_of(wave, 2, 8);
    case 3:
        return propagate_sets_of(wave, 3, 8);
    case 4:
        return propagate_sets_of(wave, 4, 8);
    default:
        return wave->adjacency->chunk_bits == 4 ? propagate_sets_of(wave, words, 4)
                                                : propagate_sets_of(wave, words, 1);
    }
}

bool wave_prune(wave *wave) {
    // Every cell counts as changed already, since nothing will be undone.
    memset(wave->is_changed, true, wave->cells);
    memset(wave->is_pending, true, wave->cells);
    wave->pending_first = wave->pending_end = 0;
    for (int cell = 0; cell < wave->cells; cell++) {
        wave->pending[wave->pending_end++] = (uint16_t)cell;
        if (count_options(wave_options(wave, cell), wave->adjacency->words) == 0) {
            wave->emptied = cell;
            return false;
        }
    }
    return propagate(wave);
}

static void rank(wave *wave, int cell) {
    const uint64_t bit = (uint64_t)1 << cell % 64;
    wave->by_rank[wave->ranks[cell]][cell / 64] &= ~bit;
    wave->ranks[cell] = (uint8_t)min_int(
        MOST_RANKED, count_options(wave_options(wave, cell), wave->adjacency->words));
    wave->by_rank[wave->ranks[cell]][cell / 64] |= bit;
}

void wave_start(wave *wave) {
    wave->change_count = 0;
    wave->pending_first = wave->pending_end = 0;
    for (int count = 0; count <= MOST_RANKED; count++) {
        memset(wave->by_rank[count], 0, divide_up(wave->cells, 64) * sizeof(uint64_t));
    }
    memset(wave->ranks, 0, wave->cells);
    memset(wave->is_changed, 0, wave->cells);
    memset(wave->is_pending, 0, wave->cells);
    for (int cell = 0; cell < wave->cells; cell++) {
        rank(wave, cell);
    }
}

// Keeps only this option of a cell, or with `is_banned` all the others, and propagates the change.
// On a contradiction it undoes all of that and returns false.
static bool try_narrowing(wave *wave, int cell, int option, bool is_banned) {
    const int words = wave->adjacency->words;
    uint64_t allowed[MAX_OPTION_WORDS];
    memset(allowed, is_banned ? UINT8_MAX : 0, words * sizeof *allowed);
    allowed[option / 64] ^= (uint64_t)1 << option % 64;
    bool holds = narrow(wave, cell, allowed, words) && propagate(wave);
    while (wave->pending_first != wave->pending_end) {
        wave->is_pending[wave->pending[wave->pending_first++ % RING_SIZE]] = false;
    }
    while (wave->change_count > 0) {
        int changed = wave->changed[--wave->change_count];
        wave->is_changed[changed] = false;
        if (holds) {
            rank(wave, changed);
        } else {
            memcpy(wave_options(wave, changed), wave->undone + (size_t)wave->change_count * words,
                   words * sizeof(uint64_t));
        }
    }
    return holds;
}

bool wave_decide(wave *wave, int cell, int option) {
    return try_narrowing(wave, cell, option, false);
}

// Returns the first of the undecided cells with the fewest options, or NO_CELL if all are decided.
static int most_constrained(const wave *wave) {
    for (int count = 2; count <= MOST_RANKED; count++) {
        for (int word = 0; 64 * word < wave->cells; word++) {
            if (wave->by_rank[count][word]) {
                return 64 * word + __builtin_ctzll(wave->by_rank[count][word]);
            }
        }
    }
    return NO_CELL;
}

// Chooses one of the options in proportion to its weight, by `chance`, which is from 0 to 1.
static int draw_option(const uint64_t *options, int words, const float *weights, float chance) {
    float total = 0;
    for (int word = 0; word < words; word++) {
        for (uint64_t rest = options[word]; rest; rest &= rest - 1) {
            total += weights[64 * word + __builtin_ctzll(rest)];
        }
    }
    float left = chance * total;
    int option = 0;
    for (int word = 0; word < words && left >= 0; word++) {
        for (uint64_t rest = options[word]; rest && left >= 0; rest &= rest - 1) {
            option = 64 * word + __builtin_ctzll(rest);
            left -= weights[option];
        }
    }
    return option;
}

bool wave_collapse(wave *wave, const float *weights, int row_stride, random_stream random) {
    for (int cell = most_constrained(wave); cell != NO_CELL; cell = most_constrained(wave)) {
        random_seek(&random, cell);
        int option = draw_option(wave_options(wave, cell), wave->adjacency->words,
                                 weights + cell / wave->width * row_stride, random_unit(&random));
        if (!try_narrowing(wave, cell, option, false) && !try_narrowing(wave, cell, option, true)) {
            return false;
        }
    }
    return true;
}

int wave_outcome(const wave *wave, int cell) {
    const int words = wave->adjacency->words;
    const uint64_t *options = wave->options + (size_t)cell * words;
    for (int word = 0; wave->ranks[cell] == 1 && word < words; word++) {
        if (options[word]) {
            return 64 * word + __builtin_ctzll(options[word]);
        }
    }
    return -1;
}

int wave_contradiction(const wave *wave) {
    return wave->emptied;
}
