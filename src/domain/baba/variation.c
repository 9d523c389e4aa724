// Random levels and mutations, which deal in whole rules as well as in tiles.
#include "domain/baba/baba.h"

#include "base/numbers.h"

#include <string.h>

enum { TRIES = 16, MOST_EDITS = 3, MOST_EXTRA_RULES = 3, LONGEST_ROW = 5, TILES_PER_NOISE = 3 };

typedef struct editor {
    uint8_t *tiles;
    int width;
    int height;
    random_stream *random;
} editor;

static int below(const editor *edit, int bound) {
    return (int)random_below(edit->random, bound);
}

static int any_cell(const editor *edit) {
    int x = 1 + below(edit, edit->width - 2);
    return (1 + below(edit, edit->height - 2)) * edit->width + x;
}

static bool is_inside(const editor *edit, int cell) {
    int x = cell % edit->width;
    return x > 0 && x < edit->width - 1 && cell > edit->width &&
           cell < edit->width * (edit->height - 1);
}

// Returns a random cell whose kind is from `first` up to `end`, or any cell if the tries find none.
static int cell_with(const editor *edit, int first, int end) {
    int cell = any_cell(edit);
    for (int i = 0; i < 4 * TRIES && (edit->tiles[cell] < first || edit->tiles[cell] >= end); i++) {
        cell = any_cell(edit);
    }
    return cell;
}

static void drop(const editor *edit, int kind) {
    edit->tiles[cell_with(edit, EMPTY, BORDER)] = (uint8_t)kind;
}

static bool has(const editor *edit, int kind) {
    return memchr(edit->tiles, kind, (size_t)edit->width * edit->height) != NULL;
}

static int step_of(const editor *edit, move move) {
    return (move % 2 ? edit->width : 1) * (move < LEFT ? 1 : -1);
}

// Swaps a tile with a neighbour.
static void nudge(const editor *edit, int cell) {
    int next = cell + step_of(edit, (move)below(edit, WAIT));
    if (is_inside(edit, next)) {
        uint8_t was = edit->tiles[next];
        edit->tiles[next] = edit->tiles[cell];
        edit->tiles[cell] = was;
    }
}

// Writes a rule on three empty cells, if the tries find some, and adds its thing if the level lacks
// it. A loose rule has one word out of line, for the player to push in.
static void write_rule(const editor *edit, int thing, int predicate, bool is_loose) {
    for (int i = 0; i < TRIES; i++) {
        int first = any_cell(edit);
        int step = step_of(edit, below(edit, 2) ? RIGHT : DOWN);
        if (is_inside(edit, first + step) && is_inside(edit, first + 2 * step) &&
            edit->tiles[first] + edit->tiles[first + step] + edit->tiles[first + 2 * step] ==
                EMPTY) {
            edit->tiles[first] = (uint8_t)(FIRST_NOUN + thing);
            edit->tiles[first + step] = WORD_IS;
            edit->tiles[first + 2 * step] = (uint8_t)predicate;
            if (is_loose) {
                nudge(edit, first + step * below(edit, 3));
            }
            if (!has(edit, FIRST_THING + thing)) {
                drop(edit, FIRST_THING + thing);
            }
            return;
        }
    }
}

static int any_thing(const editor *edit) {
    int kind = below(edit, 2) ? edit->tiles[cell_with(edit, FIRST_THING, FIRST_NOUN)] : EMPTY;
    return kind >= FIRST_THING && kind < FIRST_NOUN ? kind - FIRST_THING : below(edit, THINGS);
}

static void add_rule(const editor *edit) {
    int thing = any_thing(edit);
    int choice = below(edit, PROPERTIES + 2);
    int predicate = choice < PROPERTIES
                        ? FIRST_PROPERTY + choice
                        : FIRST_NOUN + (choice == PROPERTIES ? thing : any_thing(edit));
    write_rule(edit, thing, predicate, below(edit, 3) == 0);
    // HOT and MELT only work together, so one brings the other.
    int partner = FIRST_PROPERTY + HOT + MELT - choice;
    if ((choice == HOT || choice == MELT) && !has(edit, partner)) {
        write_rule(edit, any_thing(edit), partner, false);
    }
}

static void remove_rule(const editor *edit) {
    int cell = cell_with(edit, WORD_IS, FIRST_PROPERTY);
    int step = edit->tiles[cell - 1] >= FIRST_NOUN && edit->tiles[cell + 1] >= FIRST_NOUN
                   ? 1
                   : edit->width;
    for (int at = cell - step; at <= cell + step; at += step) {
        edit->tiles[at] = edit->tiles[at] >= FIRST_NOUN ? EMPTY : edit->tiles[at];
    }
}

static void remove_tile(const editor *edit) {
    edit->tiles[cell_with(edit, FIRST_THING, BABA_KINDS)] = EMPTY;
}

static void nudge_tile(const editor *edit) {
    nudge(edit, cell_with(edit, FIRST_THING, BABA_KINDS));
}

static void move_tile(const editor *edit) {
    int cell = cell_with(edit, FIRST_THING, below(edit, 2) ? FIRST_NOUN : BABA_KINDS);
    int kind = edit->tiles[cell];
    edit->tiles[cell] = EMPTY;
    drop(edit, kind);
}

static void change_word(const editor *edit) {
    bool is_noun = below(edit, 2);
    int cell =
        cell_with(edit, is_noun ? FIRST_NOUN : FIRST_PROPERTY, is_noun ? WORD_IS : BABA_KINDS);
    edit->tiles[cell] = (uint8_t)(is_noun ? FIRST_NOUN + any_thing(edit)
                                          : FIRST_PROPERTY + below(edit, PROPERTIES));
}

static void add_word(const editor *edit) {
    drop(edit, FIRST_NOUN + below(edit, BABA_KINDS - FIRST_NOUN));
}

static void add_row_of_things(const editor *edit) {
    int kind = FIRST_THING + any_thing(edit);
    int cell = cell_with(edit, EMPTY, BORDER);
    int step = step_of(edit, (move)below(edit, WAIT));
    for (int left = 1 + below(edit, LONGEST_ROW);
         left > 0 && is_inside(edit, cell) && edit->tiles[cell] == EMPTY; left--, cell += step) {
        edit->tiles[cell] = (uint8_t)kind;
    }
}

void mutate_baba(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    static void (*const edits[])(const editor *) = {
        add_rule,  remove_rule, remove_tile, nudge_tile, nudge_tile,
        move_tile, move_tile,   change_word, add_word,   add_row_of_things};
    editor edit = {genome, domain->width, domain->height, random};
    for (int left = 1 + below(&edit, MOST_EDITS); left > 0; left--) {
        edits[below(&edit, COUNT_OF(edits))](&edit);
    }
}

static void make_blank_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    editor edit = {genome, domain->width, domain->height, random};
    for (size_t cell = 0; cell < domain->genome_size; cell++) {
        genome[cell] = is_inside(&edit, (int)cell) ? EMPTY : BORDER;
    }
}

static void make_basic_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    editor edit = {genome, domain->width, domain->height, random};
    make_blank_level(domain, genome, random);
    int player = below(&edit, THINGS);
    write_rule(&edit, player, FIRST_PROPERTY + YOU, false);
    write_rule(&edit, (player + 1 + below(&edit, THINGS - 1)) % THINGS, FIRST_PROPERTY + WIN,
               false);
}

static void make_noisy_level(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    editor edit = {genome, domain->width, domain->height, random};
    make_blank_level(domain, genome, random);
    for (int left = (domain->width - 2) * (domain->height - 2) / TILES_PER_NOISE; left > 0;
         left--) {
        drop(&edit, FIRST_THING + below(&edit, BABA_KINDS - FIRST_THING));
    }
}

vary_fn *find_starting_point(const char *name) {
    return strcmp(name, "blank") == 0    ? make_blank_level
           : strcmp(name, "basic") == 0  ? make_basic_level
           : strcmp(name, "random") == 0 ? make_noisy_level
                                         : NULL;
}

void randomize_baba(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    editor edit = {genome, domain->width, domain->height, random};
    make_basic_level(domain, genome, random);
    for (int left = below(&edit, MOST_EXTRA_RULES + 1); left > 0; left--) {
        add_rule(&edit);
    }
}
