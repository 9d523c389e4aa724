// Random levels and mutations, which deal in whole rules as well as in tiles.
#include "domain/baba/baba.h"

#include "base/numbers.h"

#include <string.h>

enum { TRIES = 16, MOST_EDITS = 3, MOST_EXTRA_RULES = 3, LONGEST_ROW = 5, TILES_PER_NOISE = 3 };

typedef struct sketchpad {
    uint8_t *tiles;
    int width;
    int height;
    random_stream *random;
} sketchpad;

static int below(const sketchpad *pad, int bound) {
    return (int)random_below(pad->random, bound);
}

static int any_cell(const sketchpad *pad) {
    int x = 1 + below(pad, pad->width - 2);
    return (1 + below(pad, pad->height - 2)) * pad->width + x;
}

static bool is_inside(const sketchpad *pad, int cell) {
    int x = cell % pad->width;
    return x > 0 && x < pad->width - 1 && cell > pad->width &&
           cell < pad->width * (pad->height - 1);
}

// Any cell, if a few tries find none that holds a tile from `first` up to `end`.
static int cell_with(const sketchpad *pad, int first, int end) {
    int cell = any_cell(pad);
    for (int i = 0; i < 4 * TRIES && (pad->tiles[cell] < first || pad->tiles[cell] >= end); i++) {
        cell = any_cell(pad);
    }
    return cell;
}

static void drop(const sketchpad *pad, int kind) {
    pad->tiles[cell_with(pad, EMPTY, BORDER)] = (uint8_t)kind;
}

static bool has(const sketchpad *pad, int kind) {
    return memchr(pad->tiles, kind, (size_t)pad->width * pad->height) != NULL;
}

static int step_of(const sketchpad *pad, move move) {
    return (move % 2 ? pad->width : 1) * (move < LEFT ? 1 : -1);
}

// Swaps a tile with a neighbour.
static void nudge(const sketchpad *pad, int cell) {
    int next = cell + step_of(pad, (move)below(pad, WAIT));
    if (is_inside(pad, next)) {
        uint8_t was = pad->tiles[next];
        pad->tiles[next] = pad->tiles[cell];
        pad->tiles[cell] = was;
    }
}

// Where there is room, along with a thing for it if there is none. A loose rule has a word out of
// line, for the player to push in.
static void write_rule(const sketchpad *pad, int thing, int predicate, bool is_loose) {
    for (int i = 0; i < TRIES; i++) {
        int first = any_cell(pad);
        int step = step_of(pad, below(pad, 2) ? RIGHT : DOWN);
        if (is_inside(pad, first + step) && is_inside(pad, first + 2 * step) &&
            pad->tiles[first] + pad->tiles[first + step] + pad->tiles[first + 2 * step] == EMPTY) {
            pad->tiles[first] = (uint8_t)(FIRST_NOUN + thing);
            pad->tiles[first + step] = WORD_IS;
            pad->tiles[first + 2 * step] = (uint8_t)predicate;
            if (is_loose) {
                nudge(pad, first + step * below(pad, 3));
            }
            if (!has(pad, FIRST_THING + thing)) {
                drop(pad, FIRST_THING + thing);
            }
            return;
        }
    }
}

static int any_thing(const sketchpad *pad) {
    int kind = below(pad, 2) ? pad->tiles[cell_with(pad, FIRST_THING, FIRST_NOUN)] : EMPTY;
    return kind >= FIRST_THING && kind < FIRST_NOUN ? kind - FIRST_THING : below(pad, THINGS);
}

static void add_rule(const sketchpad *pad) {
    int thing = any_thing(pad);
    int choice = below(pad, PROPERTIES + 2);
    int predicate = choice < PROPERTIES
                        ? FIRST_PROPERTY + choice
                        : FIRST_NOUN + (choice == PROPERTIES ? thing : any_thing(pad));
    write_rule(pad, thing, predicate, below(pad, 3) == 0);
    // HOT and MELT mean nothing apart.
    int partner = FIRST_PROPERTY + HOT + MELT - choice;
    if ((choice == HOT || choice == MELT) && !has(pad, partner)) {
        write_rule(pad, any_thing(pad), partner, false);
    }
}

static void remove_rule(const sketchpad *pad) {
    int cell = cell_with(pad, WORD_IS, FIRST_PROPERTY);
    int step =
        pad->tiles[cell - 1] >= FIRST_NOUN && pad->tiles[cell + 1] >= FIRST_NOUN ? 1 : pad->width;
    for (int at = cell - step; at <= cell + step; at += step) {
        pad->tiles[at] = pad->tiles[at] >= FIRST_NOUN ? EMPTY : pad->tiles[at];
    }
}

static void remove_tile(const sketchpad *pad) {
    pad->tiles[cell_with(pad, FIRST_THING, BABA_KINDS)] = EMPTY;
}

static void nudge_tile(const sketchpad *pad) {
    nudge(pad, cell_with(pad, FIRST_THING, BABA_KINDS));
}

static void move_tile(const sketchpad *pad) {
    int cell = cell_with(pad, FIRST_THING, below(pad, 2) ? FIRST_NOUN : BABA_KINDS);
    int kind = pad->tiles[cell];
    pad->tiles[cell] = EMPTY;
    drop(pad, kind);
}

static void change_word(const sketchpad *pad) {
    bool is_noun = below(pad, 2);
    int cell =
        cell_with(pad, is_noun ? FIRST_NOUN : FIRST_PROPERTY, is_noun ? WORD_IS : BABA_KINDS);
    pad->tiles[cell] =
        (uint8_t)(is_noun ? FIRST_NOUN + any_thing(pad) : FIRST_PROPERTY + below(pad, PROPERTIES));
}

static void add_word(const sketchpad *pad) {
    drop(pad, FIRST_NOUN + below(pad, BABA_KINDS - FIRST_NOUN));
}

static void add_row_of_things(const sketchpad *pad) {
    int kind = FIRST_THING + any_thing(pad);
    int cell = cell_with(pad, EMPTY, BORDER);
    int step = step_of(pad, (move)below(pad, WAIT));
    for (int left = 1 + below(pad, LONGEST_ROW);
         left > 0 && is_inside(pad, cell) && pad->tiles[cell] == EMPTY; left--, cell += step) {
        pad->tiles[cell] = (uint8_t)kind;
    }
}

void mutate_baba(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    static void (*const edits[])(const sketchpad *) = {
        add_rule,  remove_rule, remove_tile, nudge_tile, nudge_tile,
        move_tile, move_tile,   change_word, add_word,   add_row_of_things};
    sketchpad pad = {genome, domain->width, domain->height, random};
    for (int left = 1 + below(&pad, MOST_EDITS); left > 0; left--) {
        edits[below(&pad, COUNT_OF(edits))](&pad);
    }
}

static void make_blank_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    sketchpad pad = {genome, domain->width, domain->height, random};
    for (size_t cell = 0; cell < domain->genome_size; cell++) {
        genome[cell] = is_inside(&pad, (int)cell) ? EMPTY : BORDER;
    }
}

static void make_basic_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    sketchpad pad = {genome, domain->width, domain->height, random};
    make_blank_level(domain, genome, random);
    int player = below(&pad, THINGS);
    write_rule(&pad, player, FIRST_PROPERTY + YOU, false);
    write_rule(&pad, (player + 1 + below(&pad, THINGS - 1)) % THINGS, FIRST_PROPERTY + WIN, false);
}

static void make_noisy_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    sketchpad pad = {genome, domain->width, domain->height, random};
    make_blank_level(domain, genome, random);
    for (int left = (domain->width - 2) * (domain->height - 2) / TILES_PER_NOISE; left > 0;
         left--) {
        drop(&pad, FIRST_THING + below(&pad, BABA_KINDS - FIRST_THING));
    }
}

vary_fn *find_starting_point(const char *name) {
    return strcmp(name, "blank") == 0    ? make_blank_level
           : strcmp(name, "basic") == 0  ? make_basic_level
           : strcmp(name, "random") == 0 ? make_noisy_level
                                         : NULL;
}

void randomize_baba(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    sketchpad pad = {genome, domain->width, domain->height, random};
    make_basic_level(domain, genome, random);
    for (int left = below(&pad, MOST_EXTRA_RULES + 1); left > 0; left--) {
        add_rule(&pad);
    }
}
