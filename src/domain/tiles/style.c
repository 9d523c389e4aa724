#include "domain/tiles/style.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

// After each contradiction, a slightly larger square around it is cleared.
enum { MOST_CONTRADICTIONS = 40, FIRST_CLEARING = 8 };

// Passing on only the cells with few patterns is many times faster in a rich style, and grows
// levels that are as good. What the size and the border rule out is found only once, so that looks
// further.
enum { MOST_PASSED_ON = 16, MOST_PASSED_ON_AT_FIRST = 256 };

typedef struct pattern_reader {
    style *style;
    const examples *examples;
} pattern_reader;

// Rows are counted from the bottom. In a level that is taller than an example, the example's top
// row goes on upward.
static bool note_patterns(void *user, grid_view terrain) {
    const pattern_reader *reader = user;
    style *style = reader->style;
    const int side = style->rules.side;
    const int across = terrain.width - side + 1;
    for (int top = 0; across > 0 && top + side <= terrain.height; top++) {
        int numbers[MAX_GRID_SIDE];
        find_windows(reader->examples, terrain, side, top, 0, across, numbers);
        int last_row = style->keeps_rows ? top + style->rules.height - terrain.height : 0;
        for (int left = 0; left < across; left++) {
            for (int y = 0; y < side; y++) {
                memcpy(style->patterns + (numbers[left] * side + y) * side,
                       terrain.tiles + (top + y) * terrain.width + left, side);
            }
            for (int row = top > 0 ? last_row : 0; row >= 0 && row <= last_row; row++) {
                style->weights[row * style->pattern_count + numbers[left]]++;
            }
        }
    }
    return true;
}

static void put_pattern(uint64_t *set, int pattern) {
    set[pattern / 64] |= (uint64_t)1 << pattern % 64;
}

static void intersect(uint64_t *set, const uint64_t *other, int words) {
    for (int word = 0; word < words; word++) {
        set[word] &= other[word];
    }
}

// A marker has the patterns of the ground that it stands on.
static void index_patterns(style *style, const examples *examples) {
    const pattern_rules *rules = &style->rules;
    const int places = rules->side * rules->side;
    for (int place = 0; place < places; place++) {
        for (int kind = 0; kind < rules->kind_count; kind++) {
            for (int pattern = 0; pattern < style->pattern_count; pattern++) {
                if (style->patterns[pattern * places + place] == examples->terrain_of[kind]) {
                    put_pattern(style->sets + patterns_having(rules, place, kind), pattern);
                }
            }
        }
    }
}

static void find_overlaps(style *style) {
    const pattern_rules *rules = &style->rules;
    const int side = rules->side;
    for (int pattern = 0; pattern < style->pattern_count; pattern++) {
        for (heading heading = NORTH; heading < HEADINGS; heading++) {
            uint64_t neighbours[MAX_OPTION_WORDS];
            memset(neighbours, UINT8_MAX, sizeof neighbours);
            for (int place = 0; place < side * side; place++) {
                int x = place % side - (heading == EAST) + (heading == WEST);
                int y = place / side - (heading == SOUTH) + (heading == NORTH);
                int kind = style->patterns[pattern * side * side + place];
                if (x >= 0 && x < side && y >= 0 && y < side) {
                    intersect(neighbours, style->sets + patterns_having(rules, y * side + x, kind),
                              rules->words);
                }
            }
            adjacency_allow(&style->adjacency, pattern, heading, neighbours);
        }
    }
}

// Keeps of a window's patterns those that agree with the terrain's decided tiles.
static void match_window(const style *style, const uint8_t *terrain, int top, int left,
                         uint64_t *patterns) {
    const pattern_rules *rules = &style->rules;
    for (int y = 0; y < rules->side; y++) {
        for (int x = 0; x < rules->side; x++) {
            int kind = terrain[(top + y) * rules->width + left + x];
            if (kind != MLQD_ANY_TILE) {
                intersect(patterns, style->sets + patterns_having(rules, y * rules->side + x, kind),
                          rules->words);
            }
        }
    }
}

// `ring` is the kind of the level's outer ring, or negative for any.
static bool find_possible(style *style, mlqd_context *context, int ring) {
    const pattern_rules *rules = &style->rules;
    const int across = windows_across(rules);
    wave *wave =
        wave_create(&style->adjacency, across, windows_down(rules), MOST_PASSED_ON_AT_FIRST);
    if (!check_allocated(context, wave)) {
        return false;
    }
    uint8_t blank[MAX_TEMPLATE_TILES] = {0};
    for (int tile = 0; tile < rules->width * rules->height; tile++) {
        blank[tile] =
            ring >= 0 && is_on_ring(rules->width, rules->height, tile) ? ring : MLQD_ANY_TILE;
    }
    for (int top = 0; top < windows_down(rules); top++) {
        uint64_t of_row[MAX_OPTION_WORDS] = {0};
        for (int pattern = 0; pattern < style->pattern_count; pattern++) {
            if (style->weights[(style->keeps_rows ? top * style->pattern_count : 0) + pattern] >
                0) {
                put_pattern(of_row, pattern);
            }
        }
        for (int left = 0; left < across; left++) {
            uint64_t *options = wave_options(wave, top * across + left);
            match_window(style, blank, top, left,
                         memcpy(options, of_row, rules->words * sizeof *of_row));
        }
    }
    style->dead_end = wave_prune(wave) ? -1
                                       : wave_contradiction(wave) / across * rules->width +
                                             wave_contradiction(wave) % across;
    memcpy(style->sets + patterns_possible(rules, 0, 0), wave_options(wave, 0),
           sizeof(uint64_t) * across * windows_down(rules) * rules->words);
    free(wave);
    return true;
}

bool style_open(style *style, mlqd_context *context, const mlqd_domain *domain,
                const examples *examples, int side, bool keeps_rows, bool copies_ring) {
    const int count = examples->windows[side].count;
    assert(count > 0 && count <= MAX_OPTIONS_OF_CELL && domain->genome_size <= MAX_TEMPLATE_TILES);
    assert(domain->width >= side && domain->height >= side);
    const int rows = keeps_rows ? domain->height : 1;
    *style = (struct style){
        .rules = {side, domain->width, domain->height, domain->tile_kind_count, (count + 63) / 64},
        .pattern_count = count,
        .patterns = allocate(context, count, (size_t)side * side),
        .keeps_rows = keeps_rows,
        .weights = allocate(context, rows, count * sizeof(float))};
    style->rules.sets = style->sets =
        allocate(context, pattern_words_in_all(&style->rules), sizeof(uint64_t));
    if (!style->patterns || !style->weights || !style->sets ||
        !adjacency_open(&style->adjacency, context, count)) {
        return false;
    }
    for_each_terrain(examples, note_patterns, &(pattern_reader){style, examples});
    index_patterns(style, examples);
    find_overlaps(style);
    const int ring = domain->has_border ? domain->border : copies_ring ? common_ring(examples) : -1;
    return find_possible(style, context, ring) &&
           (style->dead_end < 0 || domain->has_border || find_possible(style, context, -1));
}

void style_close(style *style) {
    free(style->patterns);
    free(style->weights);
    free(style->sets);
    adjacency_close(&style->adjacency);
}

// Does the work of grow_patch, and returns the tile of the contradiction, or -1 if there was none.
static int collapse_patch(const style *style, uint8_t *terrain, patch area, random_stream *random) {
    const pattern_rules *rules = &style->rules;
    const int side = rules->side;
    const int left = max_int(0, area.left - side + 1);
    const int top = max_int(0, area.top - side + 1);
    const int across = min_int(area.right, windows_across(rules)) - left;
    const int down = min_int(area.bottom, windows_down(rules)) - top;
    wave *wave = wave_create(&style->adjacency, across, down, MOST_PASSED_ON);
    if (!wave) {
        return 0;
    }
    for (int y = 0; y < down; y++) {
        memcpy(wave_options(wave, y * across),
               style->sets + patterns_possible(rules, top + y, left),
               sizeof(uint64_t) * across * rules->words);
        for (int x = 0; x < across; x++) {
            match_window(style, terrain, top + y, left + x, wave_options(wave, y * across + x));
        }
    }
    const int stride = style->keeps_rows ? style->pattern_count : 0;
    bool has_started = wave_prune(wave);
    if (has_started) {
        wave_start(wave);
    }
    bool fits = has_started && wave_collapse(wave, style->weights + top * stride, stride,
                                             random_fork(random, RANDOM_DOMAIN));
    for (int cell = 0; has_started && cell < across * down; cell++) {
        const int pattern = wave_outcome(wave, cell);
        uint8_t *corner = terrain + (top + cell / across) * rules->width + left + cell % across;
        for (int y = 0; pattern >= 0 && y < side; y++) {
            for (int x = 0; x < side; x++) {
                corner[y * rules->width + x] = style->patterns[(pattern * side + y) * side + x];
            }
        }
    }
    int cell = fits ? 0 : wave_contradiction(wave);
    free(wave);
    return fits ? -1
                : (top + cell / across + side / 2) * rules->width + left + cell % across + side / 2;
}

bool grow_patch(const style *style, uint8_t *terrain, patch patch, random_stream *random) {
    return style->dead_end < 0 && collapse_patch(style, terrain, patch, random) < 0;
}

bool grow_rest(const style *style, const mlqd_domain *domain, uint8_t *terrain,
               const uint8_t *given, random_stream *random) {
    const patch whole = {0, 0, domain->width, domain->height};
    for (int tries = 0; style->dead_end < 0 && tries < MOST_CONTRADICTIONS; tries++) {
        int tile = collapse_patch(style, terrain, whole, random);
        if (tile < 0) {
            return true;
        }
        patch cleared = patch_around(domain, tile, FIRST_CLEARING + tries, FIRST_CLEARING + tries);
        for (int y = cleared.top; y < cleared.bottom; y++) {
            for (int at = y * domain->width + cleared.left; at < y * domain->width + cleared.right;
                 at++) {
                terrain[at] = !given || given[at] == MLQD_ANY_TILE ? MLQD_ANY_TILE : terrain[at];
            }
        }
    }
    return false;
}

bool grow_level(const style *style, const mlqd_domain *domain, uint8_t *terrain,
                random_stream *random) {
    if (grow_rest(style, domain, memset(terrain, MLQD_ANY_TILE, domain->genome_size), NULL,
                  random)) {
        return true;
    }
    for (size_t tile = 0; tile < domain->genome_size; tile++) {
        terrain[tile] = terrain[tile] == MLQD_ANY_TILE ? domain->ground : terrain[tile];
    }
    put_border(domain, terrain);
    return false;
}
