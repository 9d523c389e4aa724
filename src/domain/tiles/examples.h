// What a definition's examples show: how often each square window of tiles occurs in them, and
// where their markers stand. Windows are of terrain, which is a level with ground in place of its
// markers.
#pragma once

#include "domain/grid.h"

enum { MAX_EXAMPLES_OF_STYLE = 256, MAX_EXAMPLE_TILES = 65536 };

/// Windows of every side up to this are counted.
enum { MAX_WINDOW_SIDE = 6, UNSEEN_WINDOW = -1 };

/// A tile's setting has a bit for each of its eight neighbours that blocks.
enum { SETTINGS = 256, BLOCKED_BELOW = 2 };

/// A setting with this appeal is chosen only where there is nothing better.
#define LEAST_APPEAL 1e-7F

enum { WIDEST_GAP = 8 };

/// A run is a stretch of one kind of terrain along a row or a column. Longer runs share classes.
enum { RUN_CLASSES = 12 };
typedef enum direction { ALONG_ROWS, ALONG_COLUMNS, DIRECTIONS } direction;
typedef int run_counts[DIRECTIONS][MAX_TILE_KINDS][RUN_CLASSES];

/// The distinct windows of one side, numbered from 0 in the order in which they were met.
typedef struct window_table {
    int count;
    int total; ///< The windows of the examples, with repeats.
    int capacity;
    uint64_t *hashes; ///< [capacity]
    int *occurrences; ///< [capacity]
    int *slots;       ///< [4 * capacity]: a hash table of the windows' numbers.
} window_table;

typedef struct examples {
    int count;
    grid_view levels[MAX_EXAMPLES_OF_STYLE];
    uint8_t tiles[MAX_EXAMPLE_TILES]; ///< The levels, end to end.
    int tile_count;
    uint8_t terrain_of[MAX_TILE_KINDS];
    symmetry symmetries; ///< The examples count in each of these forms.
    window_table windows[MAX_WINDOW_SIDE + 1];
    run_counts runs;
    float shares[MAX_TILE_KINDS];
    /// For each kind of marker, roughly the chance that a ground tile in each setting holds one.
    float appeal[MAX_TILE_KINDS][SETTINGS];
    /// The fewest steps across and down between markers of two kinds, up to WIDEST_GAP.
    uint8_t gaps[MAX_TILE_KINDS][MAX_TILE_KINDS];
} examples;

/// Reads the definition's "examples", which must all be rows by now. It leaves *read NULL if there
/// are none.
bool read_examples(examples **read, mlqd_context *context, const json_t *definition,
                   const tile_kind *kinds, int kind_count);
void examples_destroy(examples *examples);

/// Counts the windows and the markers' settings.
bool study_examples(examples *examples, mlqd_context *context, const mlqd_domain *domain,
                    kind_set markers, kind_set passable);

/// Calls `visit` with the terrain of each example in each of its forms, until one call fails.
bool for_each_terrain(const examples *examples, bool (*visit)(void *user, grid_view terrain),
                      void *user);

void strip_markers(const examples *examples, const uint8_t *level, int size, uint8_t *terrain);

/// Sets numbers[count] for a run of windows of the terrain, from the one with this top left tile
/// rightward. A window that is not in the examples is UNSEEN_WINDOW.
void find_windows(const examples *examples, grid_view terrain, int side, int top, int left,
                  int count, int *numbers);

/// Adds `step` to counts[kind][class] for each run in one row or column.
void count_runs(grid_view terrain, direction direction, int line, int step,
                int counts[][RUN_CLASSES]);
int class_of_run(int length);

/// Returns the kind of terrain that rings every example, or -1 if there is none.
int common_ring(const examples *examples);

int setting_of(grid_view grid, kind_set passable, int row, int column);

/// Returns how many of a level's windows occur in the examples. Unless `blamed` is NULL, it marks
/// the tiles of the others there.
int count_in_style(const examples *examples, grid_view level, int side, bool *blamed);

/// Returns how many of a level's windows occur in the examples, but counts none more often than its
/// share of the examples would have it.
int count_alike(const examples *examples, grid_view level, int side);

static inline int windows_in(int width, int height, int side) {
    return width < side || height < side ? 0 : (width - side + 1) * (height - side + 1);
}
