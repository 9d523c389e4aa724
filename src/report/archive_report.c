#include "report/archive_report.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "io/archive_file.h"
#include "report/page.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GALLERY_LEVELS = 12, SHADES = 16, LARGE_PICTURE = 256 };

typedef struct overview {
    page page;
    const mlqd_archive *archive;
    mlqd_archive_summary summary;
    json_t *figures; // The elite_figures of each row of the archive.
    // On each axis, the elites lie from first_bin to before end_bin.
    int first_bin[MLQD_MAX_AXES];
    int end_bin[MLQD_MAX_AXES];
} overview;

// A view of the archive along two axes, cropped to where there are elites. Where other axes put
// several elites in one place, it has the fittest.
typedef struct slice {
    int width;
    int height;
    int *rows; // [height, width], from the top.
} slice;

// Returns a colour on a scale from dark blue through teal to yellow, which brightens all the way.
static uint32_t shade_colour(int shade) {
    assert(shade >= 0 && shade < SHADES);
    static const uint8_t stops[][3] = {
        {56, 40, 120}, {44, 104, 150}, {36, 160, 132}, {130, 200, 80}, {250, 226, 50}};
    double place = (double)shade / (SHADES - 1) * ((int)COUNT_OF(stops) - 1);
    int stop = min_int((int)place, (int)COUNT_OF(stops) - 2);
    uint32_t colour = 0;
    for (int i = 0; i < 3; i++) {
        colour =
            colour << 8 | (uint32_t)lround(stops[stop][i] +
                                           (place - stop) * (stops[stop + 1][i] - stops[stop][i]));
    }
    return colour;
}

static feature_unit unit_of(const overview *all, int axis) {
    return all->archive->domain->feature_units[all->archive->shape.axes[axis].feature];
}

static void name_axis(overview *all, const char *arrow, int index) {
    const mlqd_axis *axis = &all->summary.axes[index];
    feature_unit unit = unit_of(all, index);
    page_html(&all->page, "%s ", arrow);
    page_text(&all->page, axis->feature);
    double step = (axis->high - axis->low) / axis->bins;
    page_html(
        &all->page, ", %.3g to %.3g%s%s", (axis->low + step * all->first_bin[index]) * unit.scale,
        (axis->low + step * all->end_bin[index]) * unit.scale, *unit.name ? " " : "", unit.name);
}

static double figure_at(const overview *all, const slice *slice, int place, const char *key) {
    int row = slice->rows[place];
    return row == NO_ROW ? NAN : number_in(json_array_get(all->figures, row), key);
}

static void draw_heat_map(overview *all, const slice *slice, const char *key) {
    page *page = &all->page;
    double low = NAN;
    double high = NAN;
    for (int place = 0; place < slice->width * slice->height; place++) {
        low = fmin(low, figure_at(all, slice, place, key));
        high = fmax(high, figure_at(all, slice, place, key));
    }
    page_html(page, "<figure><b>");
    page_text(page, key);
    page_html(
        page,
        "</b><svg viewBox='0 0 %d %d' preserveAspectRatio=none shape-rendering=crispEdges "
        "style='aspect-ratio:1;outline:1px solid var(--rule)' role=img aria-label='heat map'>",
        slice->width, slice->height);
    for (int shade = 0; shade < SHADES; shade++) {
        page_html(page, "<path fill=#%06x d='", shade_colour(shade));
        for (int place = 0; place < slice->width * slice->height; place++) {
            double value = figure_at(all, slice, place, key);
            double share = low < high ? (value - low) / (high - low) : 0.5;
            if (!isnan(value) && shade == (int)fmin(SHADES - 1, share * SHADES)) {
                page_html(page, "M%d %dh1v1h-1z", place % slice->width, place / slice->width);
            }
        }
        page_html(page, "'/>");
    }
    page_html(
        page,
        "</svg><figcaption class=row style='align-items:center'><span style=flex:none>%.5g</span>"
        "<span style='height:.6rem;background:linear-gradient(90deg",
        low);
    for (int shade = 0; shade < SHADES; shade += 3) {
        page_html(page, ",#%06x", shade_colour(shade));
    }
    page_html(page, ")'></span><span style=flex:none>%.5g</span></figcaption></figure>\n", high);
}

// Returns whether a figure gets a heat map. The cell, the bins and the features get none, and nor
// does a lone objective, which equals the fitness.
static bool deserves_a_map(const overview *all, const char *key) {
    size_t length = strlen(key);
    return strcmp(key, "cell") != 0 && (length < 4 || strcmp(key + length - 4, "_bin") != 0) &&
           !find_feature(&(mlqd_context){0}, all->archive->domain, key, &(int){0}) &&
           (all->summary.objective_count != 1 || strcmp(key, all->summary.objectives[0]) != 0);
}

// Draws the heat maps over two axes. If the archive has only one, `up` is -1.
static bool draw_slice(overview *all, int across, int up) {
    const elite_grid *grid = &all->archive->feasible;
    slice slice = {all->end_bin[across] - all->first_bin[across],
                   up < 0 ? 1 : all->end_bin[up] - all->first_bin[up]};
    size_t places = (size_t)slice.width * slice.height;
    slice.rows = allocate(all->page.context, places, sizeof(int));
    if (!slice.rows) {
        return false;
    }
    static_assert(NO_ROW == -1, "memset can fill an int only with equal bytes");
    memset(slice.rows, NO_ROW, places * sizeof(int));
    for (int row = 0; row < grid->count; row++) {
        mlqd_elite elite = elite_in_row(grid, row);
        int *best = &slice.rows[(up < 0 ? 0 : all->end_bin[up] - 1 - elite.bins[up]) * slice.width +
                                elite.bins[across] - all->first_bin[across]];
        *best = *best == NO_ROW || elite.fitness > grid->fitness[*best] ? row : *best;
    }
    name_axis(all, "<p>&rarr;", across);
    if (up >= 0) {
        name_axis(all, "<br>&uarr;", up);
    }
    page_html(&all->page, "\n<div class=grid style=--cell:%drem>\n",
              all->summary.axis_count > 2 ? 9 : 17);
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(json_array_get(all->figures, 0), key, value) {
        if (deserves_a_map(all, key)) {
            draw_heat_map(all, &slice, key);
        }
    }
    page_html(&all->page, "</div>\n");
    free(slice.rows);
    return true;
}

static bool draw_slices(overview *all) {
    int count = all->summary.axis_count;
    page_html(&all->page, "<h2>Heat maps</h2>\n<p>An empty cell has no elite.%s\n",
              count > 2 ? " Each square shows the fittest elite along the other axes." : "");
    bool ok = count > 1 || draw_slice(all, 0, -1);
    for (int across = 0; across < count; across++) {
        for (int up = across + 1; ok && up < count; up++) {
            ok = draw_slice(all, across, up);
        }
    }
    return ok;
}

// Returns the row of the elite that is furthest, in the grid, from the nearest one already shown.
static int next_to_show(const elite_grid *grid, const mlqd_elite *shown, int count) {
    int best = 0;
    double most = -INFINITY;
    for (int row = 0; row < grid->count; row++) {
        mlqd_elite elite = elite_in_row(grid, row);
        double merit = INFINITY;
        for (int i = 0; i < count; i++) {
            double distance = 0;
            for (int axis = 0; axis < grid->shape->axis_count; axis++) {
                distance = hypot(distance, (double)(elite.bins[axis] - shown[i].bins[axis]) /
                                               grid->shape->axes[axis].bins);
            }
            merit = fmin(merit, distance);
        }
        best = merit > most ? row : best;
        most = fmax(most, merit);
    }
    return best;
}

static void draw_gallery(overview *all) {
    page *page = &all->page;
    const elite_grid *grid = &all->archive->feasible;
    picture_view view = grid->domain->view;
    page_html(page,
              "<h2>Gallery</h2>\n<p>The fittest elite, and others from all over the grid.\n"
              "<div class=grid style=--cell:%s>\n",
              view.width > 4 * view.height  ? "100%"
              : view.pixels > LARGE_PICTURE ? "18rem"
                                            : "10rem");
    mlqd_elite shown[GALLERY_LEVELS];
    for (int i = 0; i < min_int(GALLERY_LEVELS, grid->count); i++) {
        shown[i] = i ? elite_in_row(grid, next_to_show(grid, shown, i)) : fittest_elite(grid);
        page_html(page, "<figure>");
        page_level(page, grid->domain, shown[i].level);
        page_html(page, "<figcaption>Cell %d: fitness %.5g", shown[i].cell, shown[i].fitness);
        for (int axis = 0; axis < all->summary.axis_count; axis++) {
            page_html(page, ", ");
            page_text(page, all->summary.axes[axis].feature);
            page_html(page, "&nbsp;%.3g",
                      shown[i].features[grid->shape->axes[axis].feature] *
                          unit_of(all, axis).scale);
        }
        page_html(page, "</figcaption></figure>\n");
    }
    page_html(page, "</div>\n");
}

static void describe(overview *all) {
    const mlqd_archive_summary *summary = &all->summary;
    page *page = &all->page;
    page_html(page,
              "<table><tr><td>domain<td>%s<tr><td>search<td>%s<tr><td>evaluations<td>%" PRIu64
              "\n<tr><td>coverage<td>%.1f%%, %d of %d cells<tr><td>QD score<td>%.6g\n",
              all->archive->domain->name, summary->algorithm, summary->evaluations,
              100 * summary->coverage, summary->elites, summary->cells, summary->qd_score);
    if (summary->elites > 0) {
        page_html(page, "<tr><td>best fitness<td>%.6g\n", summary->max_fitness);
    }
    page_html(page, "</table>\n<p>Fitness is %s",
              summary->objective_count ? "" : "1 for every feasible level");
    for (int i = 0; i < summary->objective_count; i++) {
        page_html(page, "%s", i ? " + " : "");
        page_text(page, summary->objectives[i]);
    }
    page_html(page, ".\n");
}

bool write_archive_report(mlqd_context *context, const mlqd_archive *archive, const char *path) {
    overview all = {.archive = archive, .summary = mlqd_archive_summarize(archive)};
    if (!page_open(&all.page, context, "mlqd archive")) {
        return false;
    }
    all.figures = json_array();
    for (int row = 0; row < archive->feasible.count; row++) {
        mlqd_elite elite = elite_in_row(&archive->feasible, row);
        json_array_append_new(all.figures, elite_figures(archive, &all.summary, &elite));
        for (int axis = 0; axis < all.summary.axis_count; axis++) {
            all.first_bin[axis] =
                row ? min_int(all.first_bin[axis], elite.bins[axis]) : elite.bins[axis];
            all.end_bin[axis] = max_int(all.end_bin[axis], elite.bins[axis] + 1);
        }
    }
    describe(&all);
    bool ok = all.summary.elites == 0 || draw_slices(&all);
    if (ok && all.summary.elites > 0) {
        draw_gallery(&all);
    }
    json_decref(all.figures);
    return page_close(&all.page, path, ok);
}
