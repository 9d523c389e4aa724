// The part of a report that shows where levels lie in the space of features: histograms, heat maps
// and the extreme levels. It compares up to two sets, called sides: the training split and the
// levels under test.
#include "report/sections.h"

#include "base/numbers.h"
#include "io/level_set.h"
#include "metrics/metrics.h"
#include "search/axis_archive.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_SIDES = 2, HEAT_MAPS = 4, SHADES = 6, PAIRING_LEVELS = 20000 };

typedef struct side {
    const char *name;
    const char *style;
    level_set set;
    level_array feasible;
    feature_set features;
} side;

typedef struct comparison {
    page *page;
    const mlqd_domain *domain;
    side sides[MAX_SIDES];
    int count;
    // These two give the range of bins that either side reaches.
    int first_bin[MLQD_MAX_FEATURES];
    int bin_count[MLQD_MAX_FEATURES];
} comparison;

static float value_of(const side *side, size_t level, int feature) {
    return side->features.values[level * side->features.dimensions + feature];
}

static int bin_of(const comparison *both, const side *side, size_t level, int feature) {
    return axis_bin(value_of(side, level, feature)) - both->first_bin[feature];
}

// Returns the level with the most of a feature if `sign` is 1, or with the least if it is -1.
static size_t extreme_of(const side *side, int feature, float sign) {
    size_t best = 0;
    for (size_t i = 1; i < side->feasible.count; i++) {
        best = sign * value_of(side, i, feature) > sign * value_of(side, best, feature) ? i : best;
    }
    return best;
}

static void find_ranges(comparison *both) {
    for (int feature = 0; feature < both->domain->feature_count; feature++) {
        int low = AXIS_BINS;
        int high = 0;
        for (const side *side = both->sides; side < both->sides + both->count; side++) {
            low = min_int(low, axis_bin(value_of(side, extreme_of(side, feature, -1), feature)));
            high = max_int(high, axis_bin(value_of(side, extreme_of(side, feature, 1), feature)));
        }
        both->first_bin[feature] = low;
        both->bin_count[feature] = high - low + 1;
    }
}

static void name_range(const comparison *both, int feature) {
    page_text(both->page, both->domain->feature_names[feature]);
    page_html(both->page, ", %.2f&nbsp;to&nbsp;%.2f", (double)both->first_bin[feature] / AXIS_BINS,
              (double)(both->first_bin[feature] + both->bin_count[feature]) / AXIS_BINS);
}

static void draw_histogram(const comparison *both, int feature) {
    double shares[MAX_SIDES][AXIS_BINS] = {{0}};
    double tallest = 0;
    for (int s = 0; s < both->count; s++) {
        const side *side = &both->sides[s];
        for (size_t i = 0; i < side->feasible.count; i++) {
            double *share = &shares[s][bin_of(both, side, i, feature)];
            *share += 1 / (double)side->feasible.count;
            tallest = *share > tallest ? *share : tallest;
        }
    }
    page_html(both->page, "<figure><svg viewBox='0 0 200 72' role=img aria-label=histogram>");
    for (int s = 0; s < both->count; s++) {
        page_html(both->page, "<path class='%s %s' d='M0 70", s ? "line" : "area",
                  both->sides[s].style);
        for (int bin = 0; bin < both->bin_count[feature]; bin++) {
            // A feature that moves in steps of two bins would otherwise look like a comb.
            bool skipped = shares[0][bin] + shares[1][bin] == 0 && bin > 0;
            page_html(both->page, "V%.1fH%.1f", 70 - 68 * shares[s][bin - skipped] / tallest,
                      200.0 * (bin + 1) / both->bin_count[feature]);
        }
        page_html(both->page, "V70' style=stroke-width:1.2 />");
    }
    page_html(both->page, "</svg><figcaption>");
    name_range(both, feature);
    page_html(both->page, "</figcaption></figure>\n");
}

// Counts every `step`-th level into cells, and returns how many of those are not empty.
static int count_cells(const comparison *both, const side *side, const int pair[2], size_t step,
                       uint32_t cells[AXIS_BINS][AXIS_BINS]) {
    int filled = 0;
    for (size_t i = 0; i < side->feasible.count; i += step) {
        filled += cells[bin_of(both, side, i, pair[0])][bin_of(both, side, i, pair[1])]++ == 0;
    }
    return filled;
}

// Chooses the two unused features over which the first side's levels fill the most cells, and marks
// them as used.
static void choose_pair(const comparison *both, bool *used, int best[2]) {
    int most = -1;
    for (int x = 0; x < both->domain->feature_count; x++) {
        for (int y = x + 1; !used[x] && y < both->domain->feature_count; y++) {
            uint32_t cells[AXIS_BINS][AXIS_BINS] = {{0}};
            size_t step = divide_up(both->sides->feasible.count, PAIRING_LEVELS);
            int filled = used[y] ? -1 : count_cells(both, both->sides, (int[]){x, y}, step, cells);
            if (filled > most) {
                most = filled;
                best[0] = x;
                best[1] = y;
            }
        }
    }
    used[best[0]] = used[best[1]] = true;
}

// Draws a side's levels over a pair of features. Each shade stands for four times the share of
// levels of the one before.
static void draw_heat_map(const comparison *both, const side *side, const int pair[2]) {
    uint32_t cells[AXIS_BINS][AXIS_BINS] = {{0}};
    count_cells(both, side, pair, 1, cells);
    int width = both->bin_count[pair[0]];
    int height = both->bin_count[pair[1]];
    page_html(
        both->page,
        "<svg class=%s viewBox='0 0 %d %d' preserveAspectRatio=none shape-rendering=crispEdges "
        "style='aspect-ratio:1;outline:1px solid var(--rule)' role=img aria-label='%s'>",
        side->style, width, height, side->name);
    for (int shade = 0; shade < SHADES; shade++) {
        page_html(both->page, "<path class=solid opacity=%.2f d='",
                  0.12 + 0.88 * shade / (SHADES - 1));
        for (int cell = 0; cell < width * height; cell++) {
            uint32_t count = cells[cell % width][cell / width];
            double share = count / (double)side->feasible.count;
            if (share > 0 && shade == (int)fmax(0, fmin(SHADES - 1, log2(share * 1e5) / 2))) {
                page_html(both->page, "M%d %dh1v1h-1z", cell % width, height - 1 - cell / width);
            }
        }
        page_html(both->page, "'/>");
    }
    page_html(both->page, "</svg>");
}

static void draw_ranges(const comparison *both) {
    bool used[MLQD_MAX_FEATURES] = {0};
    page_html(both->page,
              "<h3>Expressive range</h3>\n<p>The pairs of features over which the levels "
              "spread most. Each stronger shade holds four times the share of levels.\n"
              "<div class=grid style=--cell:20rem>\n");
    for (int i = 0; i < min_int(HEAT_MAPS, both->domain->feature_count / 2); i++) {
        int pair[2] = {0, 1};
        choose_pair(both, used, pair);
        page_html(both->page, "<figure><div class=row>");
        for (int s = 0; s < both->count; s++) {
            draw_heat_map(both, &both->sides[s], pair);
        }
        for (int axis = 0; axis < 2; axis++) {
            page_html(both->page, axis ? "<br>&uarr; " : "</div><figcaption>&rarr; ");
            name_range(both, pair[axis]);
        }
        page_html(both->page, "</figcaption></figure>\n");
    }
    page_html(both->page, "</div>\n");
}

static void draw_extremes(const comparison *both, int feature) {
    page_html(both->page, "<figure><figcaption>");
    page_text(both->page, both->domain->feature_names[feature]);
    page_html(both->page, "</figcaption><div class=row>");
    for (int i = 0; i < 2 * both->count; i++) {
        const side *side = &both->sides[i % both->count];
        bool greatest = i >= both->count;
        size_t level = extreme_of(side, feature, greatest ? 1 : -1);
        page_html(both->page, "<figure>");
        page_level(both->page, both->domain,
                   side->feasible.levels + level * both->domain->genome_size);
        page_html(both->page, "<figcaption class=%s title='%s'>%s %.2f</figcaption></figure>",
                  side->style, side->name, greatest ? "max" : "min",
                  value_of(side, level, feature));
    }
    page_html(both->page, "</div></figure>\n");
}

static void draw_all(comparison *both) {
    page *page = both->page;
    find_ranges(both);
    page_html(page, "<h3>Features</h3>\n<p>The share of feasible levels at each value: ");
    for (int s = 0; s < both->count; s++) {
        page_html(page, "%s<b class=%s>%s</b> %s", s ? " and " : "", both->sides[s].style,
                  both->sides[s].name, s ? "outlined" : "filled");
    }
    page_html(page, ". The views below keep that order and those colours.\n<div class=grid>\n");
    for (int feature = 0; feature < both->domain->feature_count; feature++) {
        draw_histogram(both, feature);
    }
    page_html(page, "</div>\n");
    draw_ranges(both);
    page_html(page,
              "<h3>Extremes</h3>\n<p>The levels with the least and the most of each feature.\n"
              "<div class=grid style=--cell:18rem>\n");
    for (int feature = 0; feature < both->domain->feature_count; feature++) {
        draw_extremes(both, feature);
    }
    page_html(page, "</div>\n");
}

static void close_side(side *side) {
    level_set_close(&side->set);
    free(side->features.values);
}

// Loads a side and measures its features. A side with no feasible level is left out.
static bool add_side(comparison *both, const char *path, bool is_data) {
    assert(both->count < MAX_SIDES);
    mlqd_context *context = both->page->context;
    side side = {is_data ? "the training split" : "the levels", is_data ? DATA_STYLE : MODEL_STYLE};
    bool ok = level_set_load(&side.set, context, path, both->domain, 0);
    if (ok) {
        side.feasible = (level_array){side.set.levels, is_data ? level_set_keep_training(&side.set)
                                                               : side.set.count};
        ok = keep_feasible(context, side.set.domain, &side.feasible, &side.features);
    }
    if (ok && side.feasible.count > 0) {
        both->sides[both->count++] = side;
        both->domain = side.set.domain;
    } else {
        close_side(&side);
    }
    return ok;
}

bool page_features(page *page, const char *data_path, const char *levels_path) {
    comparison both = {page};
    bool ok = (!data_path || add_side(&both, data_path, true)) &&
              (!levels_path || add_side(&both, levels_path, false));
    if (ok && both.count > 0) {
        draw_all(&both);
    }
    for (int s = 0; s < both.count; s++) {
        close_side(&both.sides[s]);
    }
    return ok;
}
