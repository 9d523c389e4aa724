#include "server/cells.h"

#include "base/numbers.h"
#include "domain/baba/baba.h"

#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { LIBRARY_BINS = 10, MOST_REMOTE = 2 * LIBRARY_BINS, SCOUTED_AT_ONCE = 32 };

static const double scouting_seconds = 0.3;

grid_shape usual_plane(const mlqd_domain *domain) {
    const mlqd_archive_options *own = &domain->illumination;
    grid_shape plane = {min_int(2, domain->feature_count)};
    for (int i = 0; i < plane.axis_count; i++) {
        mlqd_axis axis = i < own->axis_count ? own->axes[i] : (mlqd_axis){domain->feature_names[i]};
        bool has_range = axis.low < axis.high;
        plane.axes[i] =
            (grid_axis){0, axis.bins, has_range ? axis.low : 0, has_range ? axis.high : 1};
        find_feature(&(mlqd_context){0}, domain, axis.feature, &plane.axes[i].feature);
    }
    return plane;
}

static grid_shape library_grid(const mlqd_domain *domain) {
    grid_shape grid = usual_plane(domain);
    for (int i = 0; i < grid.axis_count; i++) {
        grid.axes[i].bins = domain->ops == &baba_ops ? MECHANIC_SETS : LIBRARY_BINS;
    }
    return grid;
}

int library_cell(const mlqd_domain *domain, const double *features) {
    grid_shape grid = library_grid(domain);
    return cell_for_features(&grid, features);
}

int library_cell_count(const mlqd_domain *domain) {
    grid_shape grid = library_grid(domain);
    return cell_count(&grid);
}

json_t *describe_cell(const mlqd_domain *domain, int cell) {
    if (domain->ops == &baba_ops) {
        return describe_mechanics_cell(cell);
    }
    grid_shape grid = library_grid(domain);
    int bins[MLQD_MAX_AXES];
    bins_of_cell(&grid, cell, bins);
    json_t *ranges = json_object();
    for (int i = 0; i < grid.axis_count; i++) {
        const grid_axis *axis = &grid.axes[i];
        double step = (axis->high - axis->low) / axis->bins;
        json_object_set_new(
            ranges, domain->feature_names[axis->feature],
            json_pack("[ff]", axis->low + bins[i] * step, axis->low + (bins[i] + 1) * step));
    }
    return json_pack("{si so}", "cell", cell, "ranges", ranges);
}

static int steps_between(int cell, int other) {
    return abs(cell / LIBRARY_BINS - other / LIBRARY_BINS) +
           abs(cell % LIBRARY_BINS - other % LIBRARY_BINS);
}

// From the middle, if there are none.
static int steps_from(const bool *reached, int cells, int cell) {
    int least = INT_MAX;
    for (int other = 0; other < cells; other++) {
        least = reached[other] ? min_int(least, steps_between(cell, other)) : least;
    }
    return least < INT_MAX ? least : steps_between(cell, (cells - LIBRARY_BINS) / 2);
}

// A search that fails only leaves less to go by.
static void scout(mlqd_context *context, const mlqd_domain *domain, bool *reached) {
    grid_shape grid = library_grid(domain);
    mlqd_axis axes[2];
    for (int i = 0; i < grid.axis_count; i++) {
        const grid_axis *axis = &grid.axes[i];
        axes[i] = (mlqd_axis){domain->feature_names[axis->feature], axis->bins, false, axis->low,
                              axis->high};
    }
    mlqd_archive_options options = {"fi-map-elites", axes, .axis_count = grid.axis_count,
                                    .initial = SCOUTED_AT_ONCE, .batch = SCOUTED_AT_ONCE};
    mlqd_archive *archive = mlqd_archive_create(context, domain, &options);
    double end = omp_get_wtime() + scouting_seconds;
    for (bool ok = archive != NULL; ok && omp_get_wtime() < end;) {
        ok = mlqd_illuminate(context, archive, &(mlqd_illuminate_options){SCOUTED_AT_ONCE});
    }
    for (int cell = 0; archive && cell < cell_count(&grid); cell++) {
        reached[cell] |= mlqd_archive_elite(archive, cell, &(mlqd_elite){0});
    }
    mlqd_archive_destroy(archive);
}

json_t *list_unmade(mlqd_context *context, const mlqd_domain *domain, const bool *made,
                    size_t most) {
    int cells = library_cell_count(domain);
    bool is_baba = domain->ops == &baba_ops;
    bool reached[LIBRARY_BINS * LIBRARY_BINS] = {0};
    if (!is_baba) {
        scout(context, domain, memcpy(reached, made, cells * sizeof *made));
    }
    json_t *list = json_array();
    for (int remoteness = 0; remoteness <= MOST_REMOTE; remoteness++) {
        for (int cell = 0; cell < cells && json_array_size(list) < most; cell++) {
            if (!made[cell] &&
                remoteness == (is_baba ? count_bits(cell) : steps_from(reached, cells, cell))) {
                json_t *entry = describe_cell(domain, cell);
                json_object_set_new(entry, "reached", json_boolean(!is_baba && reached[cell]));
                json_array_append_new(list, entry);
            }
        }
    }
    return list;
}
