#include "domain/tiles/examples.h"

#include "base/json_input.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 64, SLOTS_PER_WINDOW = 4 };

// These are the bits of a setting for the neighbours above, to the left, to the right and below.
enum { SIDE_NEIGHBOURS = 0x5A };

typedef struct example_reader {
    examples *examples;
    const tile_kind *kinds;
    int kind_count;
} example_reader;

static bool read_row(const example_reader *reader, mlqd_context *context, const char *row,
                     size_t y) {
    examples *all = reader->examples;
    for (size_t x = 0; row[x]; x++) {
        int kind = 0;
        while (kind < reader->kind_count && reader->kinds[kind].glyph != row[x]) {
            kind++;
        }
        if (kind == reader->kind_count) {
            return FAIL_WITH(context, MLQD_BAD_OPTION,
                             "row %zu, column %zu: '%c' is the glyph of no tile", y + 1, x + 1,
                             row[x] > 0 ? row[x] : '?');
        }
        all->tiles[all->tile_count++] = (uint8_t)kind;
    }
    return true;
}

static bool read_example(void *user, mlqd_context *context, json_t *rows) {
    const example_reader *reader = user;
    examples *all = reader->examples;
    size_t height = json_array_size(rows);
    size_t width = json_string_length(json_array_get(rows, 0));
    if (width < 1 || width > MAX_GRID_SIDE || height > MAX_GRID_SIDE ||
        width * height > MAX_GRID_TILES) {
        return FAIL_WITH(
            context, MLQD_BAD_OPTION,
            "this must be a list of rows, each a string of glyphs, with up to %d tiles "
            "a side and %d in all",
            MAX_GRID_SIDE, MAX_GRID_TILES);
    }
    if (all->tile_count + width * height > MAX_EXAMPLE_TILES) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "the examples may have %d tiles in all",
                         MAX_EXAMPLE_TILES);
    }
    all->levels[all->count++] = (grid_view){all->tiles + all->tile_count, (int)width, (int)height};
    for (size_t y = 0; y < height; y++) {
        const json_t *row = json_array_get(rows, y);
        if (json_string_length(row) != width) {
            return FAIL_WITH(context, MLQD_BAD_OPTION,
                             "row %zu has %zu tiles, but the first has %zu", y + 1,
                             json_string_length(row), width);
        }
        if (!read_row(reader, context, json_string_value(row), y)) {
            return false;
        }
    }
    return true;
}

bool read_examples(examples **read, mlqd_context *context, const json_t *definition,
                   const tile_kind *kinds, int kind_count) {
    if (!json_object_get(definition, "examples")) {
        return true;
    }
    examples *all = *read = allocate(context, 1, sizeof *all);
    return all && read_each(context, definition, "examples", 1, MAX_EXAMPLES_OF_STYLE, read_example,
                            &(example_reader){all, kinds, kind_count});
}

void examples_destroy(examples *examples) {
    for (int side = 1; examples && side <= MAX_WINDOW_SIDE; side++) {
        free(examples->windows[side].hashes);
        free(examples->windows[side].occurrences);
        free(examples->windows[side].slots);
    }
    free(examples);
}

void strip_markers(const examples *examples, const uint8_t *level, int size, uint8_t *terrain) {
    for (int tile = 0; tile < size; tile++) {
        terrain[tile] = examples->terrain_of[level[tile]];
    }
}

// Writes a level as a symmetry moves it, and returns the view of that.
static grid_view move_level(grid_view level, symmetry move, uint8_t *tiles) {
    for (int y = 0; y < level.height; y++) {
        for (int x = 0; x < level.width; x++) {
            int row = move & FLIP_TOP_BOTTOM ? level.height - 1 - y : y;
            int column = move & FLIP_LEFT_RIGHT ? level.width - 1 - x : x;
            tiles[move & SWAP_AXES ? x * level.height + y : y * level.width + x] =
                level.tiles[row * level.width + column];
        }
    }
    return move & SWAP_AXES ? (grid_view){tiles, level.height, level.width}
                            : (grid_view){tiles, level.width, level.height};
}

bool for_each_terrain(const examples *examples, bool (*visit)(void *user, grid_view terrain),
                      void *user) {
    uint8_t tiles[MAX_GRID_TILES] = {0};
    for (int i = 0; i < examples->count; i++) {
        for (symmetry move = 0; move <= EVERY_SYMMETRY; move++) {
            if (move & ~examples->symmetries) {
                continue;
            }
            grid_view form = move_level(examples->levels[i], move, tiles);
            strip_markers(examples, tiles, form.width * form.height, tiles);
            if (!visit(user, form)) {
                return false;
            }
        }
    }
    return true;
}

// Sets hashes[count] for a run of windows. A hash is a polynomial in two large odd numbers, so that
// each follows from the one before. Two different windows have about one chance in 2^60 to agree.
static void hash_windows(grid_view terrain, int side, int top, int left, int count,
                         uint64_t *hashes) {
    const uint64_t down = 0x9E3779B97F4A7C15U;
    const uint64_t across = 0xD1B54A32D192ED03U;
    assert(count > 0 && side > 0 && top + side <= terrain.height &&
           left + count + side - 1 <= terrain.width);
    uint64_t columns[MAX_GRID_SIDE];
    uint64_t leaving = 1;
    for (int i = 0; i < side; i++) {
        leaving *= across;
    }
    uint64_t hash = 0;
    for (int x = 0; x < count + side - 1; x++) {
        columns[x] = 0;
        for (int y = top; y < top + side; y++) {
            // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): every tile is set.
            columns[x] = (columns[x] + terrain.tiles[y * terrain.width + left + x]) * down;
        }
        hash = hash * across + columns[x] - (x >= side ? columns[x - side] * leaving : 0);
        hashes[max_int(0, x - side + 1)] = hash;
    }
}

static int *slot_for(const window_table *table, uint64_t hash) {
    size_t last = (size_t)SLOTS_PER_WINDOW * table->capacity - 1;
    size_t at = hash >> 40 & last;
    while (table->slots[at] != UNSEEN_WINDOW && table->hashes[table->slots[at]] != hash) {
        at = (at + 1) & last;
    }
    return &table->slots[at];
}

static bool grow_table(window_table *table, mlqd_context *context) {
    table->capacity = max_int(FIRST_CAPACITY, 2 * table->capacity);
    uint64_t *hashes = reallocate(context, table->hashes, table->capacity, sizeof *hashes);
    table->hashes = hashes ? hashes : table->hashes;
    int *occurrences = reallocate(context, table->occurrences, table->capacity, sizeof(int));
    table->occurrences = occurrences ? occurrences : table->occurrences;
    free(table->slots);
    table->slots = allocate(context, table->capacity, SLOTS_PER_WINDOW * sizeof(int));
    if (!hashes || !occurrences || !table->slots) {
        return false;
    }
    static_assert(UNSEEN_WINDOW == -1, "bytes of all ones make an empty slot");
    memset(table->slots, UINT8_MAX, sizeof(int) * SLOTS_PER_WINDOW * table->capacity);
    for (int number = 0; number < table->count; number++) {
        *slot_for(table, hashes[number]) = number;
    }
    return true;
}

static bool add_window(window_table *table, mlqd_context *context, uint64_t hash) {
    if (table->count == table->capacity && !grow_table(table, context)) {
        return false;
    }
    int *slot = slot_for(table, hash);
    if (*slot == UNSEEN_WINDOW) {
        *slot = table->count++;
        table->hashes[*slot] = hash;
        table->occurrences[*slot] = 0;
    }
    table->occurrences[*slot]++;
    table->total++;
    return true;
}

int class_of_run(int length) {
    static const uint8_t classes[] = {0, 0, 1, 2, 3, 4, 5, 5, 6, 6, 7, 7, 7, 8, 8, 8, 8};
    return length < (int)COUNT_OF(classes) ? classes[length] : 9 + (length > 22) + (length > 30);
}

void count_runs(grid_view terrain, direction direction, int line, int step,
                int counts[][RUN_CLASSES]) {
    const bool is_row = direction == ALONG_ROWS;
    const uint8_t *tiles = terrain.tiles + (is_row ? line * terrain.width : line);
    const int stride = is_row ? 1 : terrain.width;
    const int length = is_row ? terrain.width : terrain.height;
    for (int start = 0, end = 1; end <= length; end++) {
        if (end == length || tiles[end * stride] != tiles[start * stride]) {
            counts[tiles[start * stride]][class_of_run(end - start)] += step;
            start = end;
        }
    }
}

int common_ring(const examples *examples) {
    const int kind = examples->terrain_of[examples->tiles[0]];
    for (const grid_view *level = examples->levels; level < examples->levels + examples->count;
         level++) {
        for (int tile = 0; tile < level->width * level->height; tile++) {
            if (is_on_ring(level->width, level->height, tile) && level->tiles[tile] != kind) {
                return -1;
            }
        }
    }
    return kind;
}

typedef struct terrain_study {
    examples *examples;
    mlqd_context *context;
} terrain_study;

static bool study_terrain(void *user, grid_view terrain) {
    const terrain_study *study = user;
    for (direction direction = ALONG_ROWS; direction < DIRECTIONS; direction++) {
        for (int line = 0; line < (direction == ALONG_ROWS ? terrain.height : terrain.width);
             line++) {
            count_runs(terrain, direction, line, 1, study->examples->runs[direction]);
        }
    }
    uint64_t hashes[MAX_GRID_SIDE] = {0};
    bool ok = true;
    for (int side = 1; side <= MAX_WINDOW_SIDE && side <= terrain.width; side++) {
        for (int top = 0; top + side <= terrain.height; top++) {
            hash_windows(terrain, side, top, 0, terrain.width - side + 1, hashes);
            for (int left = 0; ok && left + side <= terrain.width; left++) {
                ok = add_window(&study->examples->windows[side], study->context, hashes[left]);
            }
        }
    }
    return ok;
}

void find_windows(const examples *examples, grid_view terrain, int side, int top, int left,
                  int count, int *numbers) {
    assert(side <= MAX_WINDOW_SIDE);
    const window_table *table = &examples->windows[side];
    uint64_t hashes[MAX_GRID_SIDE];
    hash_windows(terrain, side, top, left, count, hashes);
    for (int i = 0; i < count; i++) {
        numbers[i] = table->count > 0 ? *slot_for(table, hashes[i]) : UNSEEN_WINDOW;
    }
}

// Beyond the level's edge, the edge is taken to go on.
int setting_of(grid_view grid, kind_set passable, int row, int column) {
    const int columns[] = {max_int(0, column - 1), column, min_int(grid.width - 1, column + 1)};
    int setting = 0;
    for (int y = row - 1; y <= row + 1; y++) {
        const uint8_t *tiles = grid.tiles + clamp_int(y, 0, grid.height - 1) * grid.width;
        for (int i = 0; i < 3; i += 1 + (y == row)) {
            setting = 2 * setting + !has_kind(passable, tiles[columns[i]]);
        }
    }
    return setting;
}

// A few examples show few settings, so one that agrees with them only at the four sides has some
// appeal too.
static void rate_settings(float appeal[SETTINGS], const float grounds[SETTINGS]) {
    float markers_by_sides[SETTINGS] = {0};
    float grounds_by_sides[SETTINGS] = {0};
    for (int setting = 0; setting < SETTINGS; setting++) {
        markers_by_sides[setting & SIDE_NEIGHBOURS] += appeal[setting];
        grounds_by_sides[setting & SIDE_NEIGHBOURS] += grounds[setting];
    }
    for (int setting = 0; setting < SETTINGS; setting++) {
        int sides = setting & SIDE_NEIGHBOURS;
        appeal[setting] = appeal[setting] / (grounds[setting] + 1) +
                          0.1F * markers_by_sides[sides] / (grounds_by_sides[sides] + 1) +
                          LEAST_APPEAL;
    }
}

// Where a marker stands is the same to the left and to the right, whatever the symmetries.
static void study_markers(examples *all, int ground, kind_set markers, kind_set passable) {
    float grounds[SETTINGS] = {0};
    uint8_t tiles[MAX_GRID_TILES];
    for (int i = 0; i < all->count; i++) {
        for (symmetry move = 0; move <= EVERY_SYMMETRY; move++) {
            grid_view form = move_level(all->levels[i], move, tiles);
            bool counts = !(move & ~(all->symmetries | FLIP_LEFT_RIGHT));
            for (int tile = 0; counts && tile < form.width * form.height; tile++) {
                int setting = setting_of(form, passable, tile / form.width, tile % form.width);
                grounds[setting] += all->terrain_of[tiles[tile]] == ground ? 1.0F : 0.0F;
                all->appeal[tiles[tile]][setting]++;
            }
        }
    }
    for (kind_set rest = markers; rest; rest &= rest - 1) {
        rate_settings(all->appeal[__builtin_ctzll(rest)], grounds);
    }
}

static void measure_gaps(examples *all, grid_view level, kind_set markers) {
    for (int tile = 0; tile < level.width * level.height; tile++) {
        const int kind = level.tiles[tile];
        const int end = min_int(level.width * level.height, tile + WIDEST_GAP * level.width);
        for (int other = tile + 1; has_kind(markers, kind) && other < end; other++) {
            uint8_t *gap = &all->gaps[kind][level.tiles[other]];
            *gap = (uint8_t)min_int(*gap, steps_apart(level.width, tile, other));
            all->gaps[level.tiles[other]][kind] = *gap;
        }
    }
}

bool study_examples(examples *examples, mlqd_context *context, const mlqd_domain *domain,
                    kind_set markers, kind_set passable) {
    examples->symmetries = domain->declares_symmetries ? domain->symmetries : 0;
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        examples->terrain_of[kind] = (uint8_t)(has_kind(markers, kind) ? domain->ground : kind);
        grid_view all = {examples->tiles, examples->tile_count, 1};
        examples->shares[kind] = (float)count_kinds(all, only_kind(kind)) / (float)all.width;
    }
    memset(examples->gaps, WIDEST_GAP, sizeof examples->gaps);
    for (int i = 0; i < examples->count; i++) {
        measure_gaps(examples, examples->levels[i], markers);
    }
    if (markers) {
        study_markers(examples, domain->ground, markers, passable);
    }
    return for_each_terrain(examples, study_terrain, &(terrain_study){examples, context});
}

int count_in_style(const examples *examples, grid_view level, int side, bool *blamed) {
    uint8_t tiles[MAX_GRID_TILES];
    strip_markers(examples, level.tiles, level.width * level.height, tiles);
    grid_view terrain = {tiles, level.width, level.height};
    int across = level.width - side + 1;
    int found = 0;
    for (int top = 0; across > 0 && top + side <= level.height; top++) {
        int numbers[MAX_GRID_SIDE];
        find_windows(examples, terrain, side, top, 0, across, numbers);
        for (int left = 0; left < across; left++) {
            found += numbers[left] != UNSEEN_WINDOW;
            for (int y = top; blamed && numbers[left] == UNSEEN_WINDOW && y < top + side; y++) {
                memset(blamed + y * level.width + left, true, side);
            }
        }
    }
    return found;
}

int count_alike(const examples *examples, grid_view level, int side) {
    const window_table *table = &examples->windows[side];
    uint8_t tiles[MAX_GRID_TILES];
    strip_markers(examples, level.tiles, level.width * level.height, tiles);
    grid_view terrain = {tiles, level.width, level.height};
    uint16_t *counts = calloc(table->count + 1, sizeof *counts);
    int across = level.width - side + 1;
    double scale = (double)windows_in(level.width, level.height, side) / table->total;
    double alike = 0;
    for (int top = 0; counts && across > 0 && top + side <= level.height; top++) {
        int numbers[MAX_GRID_SIDE];
        find_windows(examples, terrain, side, top, 0, across, numbers);
        for (const int *number = numbers; number < numbers + across; number++) {
            if (*number != UNSEEN_WINDOW) {
                double owed = scale * table->occurrences[*number] - counts[*number]++;
                alike += owed >= 1 ? 1 : owed > 0 ? owed : 0;
            }
        }
    }
    free(counts);
    return (int)lround(alike);
}
