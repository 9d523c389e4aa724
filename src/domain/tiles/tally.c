#include "domain/tiles/tally.h"

#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STYLE_TALLY = 1 };

// How much the surprise of each side counts. A tile lies in many of the larger windows.
static const double weights[TALLIED_SIDES] = {3, 0.3, 0.15, 0.1};
static const double weight_of_runs = 0.7;

// Each thing that no example has makes a level this many times less likely.
static const double odds_against_unseen = 10;

// A rare shape is made of many rare windows, and would never appear if it paid in full for each. So
// no mean is taken to be below these. Counting by rows makes every window rarer.
static const double least_mean = 0.5;
static const double least_mean_by_rows = 1.5;

static int side_of(const tiles_domain *tiles, int index) {
    return index == 0 ? 1 : tiles->style.rules.side + index - STYLE_TALLY;
}

// Where rows keep their place, the style's own windows are counted row by row.
static bool is_by_row(const tiles_domain *tiles, int index) {
    return index == STYLE_TALLY && tiles->style.keeps_rows;
}

// The counts and the examples' frequencies for one row of windows.
typedef struct tally_row {
    const tiles_domain *tiles;
    uint16_t *counts;
    const int *occurrences;
    const float *occurrences_in_row; // These take their place, unless this is NULL.
    double scale;
} tally_row;

static tally_row row_of(const tally *tally, int index, int top) {
    const tiles_domain *tiles = tally->tiles;
    const int side = side_of(tiles, index);
    const window_table *table = &tiles->examples->windows[side];
    if (!is_by_row(tiles, index)) {
        return (tally_row){tiles, tally->counts[index], table->occurrences, NULL,
                           (double)windows_in(tiles->base.width, tiles->base.height, side) /
                               max_int(1, table->total)};
    }
    tally_row row = {tiles, tally->counts[index] + top * table->count, NULL,
                     tiles->style.weights + top * table->count};
    double total = 0;
    for (int number = 0; number < table->count; number++) {
        total += row.occurrences_in_row[number];
    }
    row.scale = (tiles->base.width - side + 1) / fmax(1, total);
    return row;
}

// Returns by what factor a level became less likely with the last of `count` things, of which the
// examples have `occurrences`.
static double odds_against_last(const tiles_domain *tiles, int count, double occurrences,
                                double scale) {
    const double least = tiles->style.keeps_rows ? least_mean_by_rows : least_mean;
    const double mean = scale * occurrences;
    return occurrences > 0 ? count / (mean > least ? mean : least) : odds_against_unseen;
}

static double odds_against(const tally_row *row, int number) {
    const double occurrences = number == UNSEEN_WINDOW   ? 0
                               : row->occurrences_in_row ? row->occurrences_in_row[number]
                                                         : (float)row->occurrences[number];
    return odds_against_last(row->tiles, row->counts[max_int(0, number)], occurrences, row->scale);
}

void tally_open(tally *tally, const tiles_domain *tiles, const uint8_t *terrain) {
    *tally = (struct tally){tiles};
    const grid_view grid = grid_of(tiles, terrain);
    for (direction direction = ALONG_ROWS; tiles->style.sets && direction < DIRECTIONS;
         direction++) {
        for (int line = 0; line < (direction == ALONG_ROWS ? grid.height : grid.width); line++) {
            count_runs(grid, direction, line, 1, tally->runs[direction]);
        }
    }
    for (int index = 0; tiles->style.sets && index < TALLIED_SIDES; index++) {
        const int side = side_of(tiles, index);
        const int numbers = tiles->examples->windows[side].count;
        const int stride = is_by_row(tiles, index) ? numbers : 0;
        uint16_t *counts = tally->counts[index] =
            calloc(numbers + stride * grid.height + 1, sizeof *counts);
        for (int top = 0; counts && side <= grid.width && top + side <= grid.height; top++) {
            int found[MAX_GRID_SIDE];
            find_windows(tiles->examples, grid, side, top, 0, grid.width - side + 1, found);
            for (int left = 0; left + side <= grid.width; left++) {
                counts[top * stride + max_int(0, found[left])] += found[left] != UNSEEN_WINDOW;
            }
        }
    }
}

void tally_close(tally *tally) {
    for (int index = 0; index < TALLIED_SIDES; index++) {
        free(tally->counts[index]);
    }
}

// Replaces a run of windows, and returns how much the surprise grows.
static double replace_windows(const tally_row *row, const int *lost, const int *gained, int count) {
    double surprise = 0;
    double factor = 1; // Logarithms are slow, so one is taken only when this nears its limits.
    for (int i = 0; i < count; i++) {
        if (lost[i] != gained[i]) {
            factor /= odds_against(row, lost[i]);
            row->counts[max_int(0, lost[i])] -= lost[i] != UNSEEN_WINDOW;
            row->counts[max_int(0, gained[i])] += gained[i] != UNSEEN_WINDOW;
            factor *= odds_against(row, gained[i]);
        }
        if (factor > 1e200 || factor < 1e-200) {
            surprise += log(factor);
            factor = 1;
        }
    }
    return surprise + log(factor);
}

// Replaces the runs of some lines, and returns how much the surprise grows. The examples' runs that
// are longer than the level count as its longest.
static double replace_runs(tally *tally, const uint8_t *before, const uint8_t *after,
                           direction direction, int first, int end) {
    const tiles_domain *tiles = tally->tiles;
    int changes[MAX_TILE_KINDS][RUN_CLASSES];
    memset(changes, 0, tiles->base.tile_kind_count * sizeof *changes);
    for (int line = first; line < end; line++) {
        count_runs(grid_of(tiles, before), direction, line, -1, changes);
        count_runs(grid_of(tiles, after), direction, line, 1, changes);
    }
    const double scale = (double)tiles->rules.tiles / tiles->examples->windows[1].total;
    const int longest =
        class_of_run(direction == ALONG_ROWS ? tiles->base.width : tiles->base.height);
    double surprise = 0;
    for (int kind = 0; kind < tiles->base.tile_kind_count; kind++) {
        for (int class = longest, occurrences = 0, seen = RUN_CLASSES; class >= 0; class --) {
            for (occurrences = 0; seen > class;) {
                occurrences += tiles->examples->runs[direction][kind][--seen];
            }
            int *count = &tally->runs[direction][kind][class];
            for (int left = changes[kind][class]; left != 0; left += left > 0 ? -1 : 1) {
                surprise += left > 0
                                ? log(odds_against_last(tiles, ++*count, occurrences, scale))
                                : -log(odds_against_last(tiles, (*count)--, occurrences, scale));
            }
        }
    }
    return surprise;
}

double tally_change(tally *tally, const uint8_t *before, const uint8_t *after, patch patch) {
    const tiles_domain *tiles = tally->tiles;
    if (!tiles->style.sets) {
        return 0;
    }
    double surprise = weight_of_runs *
                      (replace_runs(tally, before, after, ALONG_ROWS, patch.top, patch.bottom) +
                       replace_runs(tally, before, after, ALONG_COLUMNS, patch.left, patch.right));
    for (int index = 0; index < TALLIED_SIDES && tally->counts[index]; index++) {
        const int side = side_of(tiles, index);
        const int left = max_int(0, patch.left - side + 1);
        const int count = min_int(patch.right, tiles->base.width - side + 1) - left;
        const int end = min_int(patch.bottom, tiles->base.height - side + 1);
        for (int top = max_int(0, patch.top - side + 1); count > 0 && top < end; top++) {
            int lost[MAX_GRID_SIDE];
            int gained[MAX_GRID_SIDE];
            find_windows(tiles->examples, grid_of(tiles, before), side, top, left, count, lost);
            find_windows(tiles->examples, grid_of(tiles, after), side, top, left, count, gained);
            const tally_row row = row_of(tally, index, top);
            surprise += weights[index] * replace_windows(&row, lost, gained, count);
        }
    }
    return surprise;
}
