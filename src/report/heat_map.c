#include "report/heat_map.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/archive_file.h"
#include "metrics/statistics.h"

#include <stdlib.h>
#include <string.h>

enum { X, Y, COLOUR, CHANNELS };

// These limits keep the squares large enough to point at.
enum { MOST_OWN_BINS = 64, MOST_OTHER_BINS = 24 };

typedef struct square {
    int row;
    int count;
} square;

static json_t *figures_in_row(const mlqd_archive *archive, const mlqd_archive_summary *summary,
                              int row) {
    mlqd_elite elite = elite_in_row(&archive->feasible, row);
    return elite_figures(archive, summary, &elite);
}

json_t *figure_names(const mlqd_archive *archive) {
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    json_t *figures = summary.elites ? figures_in_row(archive, &summary, 0) : NULL;
    json_t *names = json_array();
    int skipped = 0;
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach(figures, name, value) {
        // The cell and its bins come first.
        if (skipped++ > summary.axis_count) {
            json_array_append_new(names, json_string(name));
        }
    }
    json_decref(figures);
    return names;
}

// Fills values[CHANNELS, elites].
static bool gather(mlqd_context *context, const mlqd_archive *archive,
                   const mlqd_archive_summary *summary, const char *const *names, double *values) {
    bool ok = true;
    for (int row = 0; ok && row < summary->elites; row++) {
        json_t *figures = figures_in_row(archive, summary, row);
        for (int i = 0; ok && i < CHANNELS; i++) {
            values[i * summary->elites + row] = number_in(figures, names[i]);
            ok = json_object_get(figures, names[i]) ||
                 FAIL_WITH(context, MLQD_BAD_OPTION, "these elites have no figure '%.64s'",
                           names[i]);
        }
        json_decref(figures);
    }
    return ok;
}

// An axis of the archive keeps its bins and its range. Any other figure gets a bin for each
// distinct value, up to a limit, with the least and greatest values at the centres of the outer
// bins.
static grid_axis axis_for(const mlqd_archive_summary *summary, const char *name,
                          const double *values, double *scratch) {
    for (const mlqd_axis *own = summary->axes; own < summary->axes + summary->axis_count; own++) {
        if (strcmp(own->feature, name) == 0 && own->low < own->high) {
            return (grid_axis){0, min_int(own->bins, MOST_OWN_BINS), own->low, own->high};
        }
    }
    int count = summary->elites;
    sort_ascending(memcpy(scratch, values, count * sizeof *values), count);
    int bins = 1;
    for (int i = 1; i < count && bins < MOST_OTHER_BINS; i++) {
        bins += scratch[i] > scratch[i - 1];
    }
    double low = scratch[0];
    double high = scratch[max_int(0, count - 1)];
    double margin = bins > 1 ? (high - low) / (bins - 1) / 2 : 0.5;
    return (grid_axis){0, bins, low - margin, high + margin};
}

static json_t *describe_axis(const char *name, const grid_axis *axis) {
    return json_pack("{ss si sf sf}", "figure", name, "bins", axis->bins, "low", axis->low, "high",
                     axis->high);
}

static json_t *list_squares(const elite_grid *grid, const grid_shape *plane, const double *values) {
    square squares[MOST_OWN_BINS * MOST_OWN_BINS] = {0};
    for (int row = 0; row < grid->count; row++) {
        square *at = &squares[cell_for_features(
            plane, (double[]){values[row], values[Y * grid->count + row]})];
        if (at->count++ == 0 || grid->fitness[row] > grid->fitness[at->row]) {
            at->row = row;
        }
    }
    json_t *list = json_array();
    for (int i = 0; i < cell_count(plane); i++) {
        const square *at = &squares[i];
        if (at->count > 0) {
            json_array_append_new(list, json_pack("{si si si si sf}", "x", i / plane->axes[Y].bins,
                                                  "y", i % plane->axes[Y].bins, "cell",
                                                  grid->cells[at->row], "elites", at->count,
                                                  "value", values[COLOUR * grid->count + at->row]));
        }
    }
    return list;
}

json_t *heat_map(mlqd_context *context, const mlqd_archive *archive, const char *const names[3]) {
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    size_t count = summary.elites;
    double *values = allocate(context, (CHANNELS + 1) * count + 1, sizeof *values);
    json_t *map = NULL;
    if (values && gather(context, archive, &summary, names, values)) {
        grid_shape plane = {.axis_count = 2};
        for (int i = X; i <= Y; i++) {
            plane.axes[i] =
                axis_for(&summary, names[i], values + i * count, values + CHANNELS * count);
            plane.axes[i].feature = i;
        }
        map = json_pack("{so so ss so}", "x", describe_axis(names[X], &plane.axes[X]), "y",
                        describe_axis(names[Y], &plane.axes[Y]), "colour", names[COLOUR], "squares",
                        list_squares(&archive->feasible, &plane, values));
    }
    free(values);
    return map;
}
