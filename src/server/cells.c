#include "server/cells.h"

#include "base/numbers.h"
#include "domain/baba/baba.h"

#include <limits.h>
#include <stdlib.h>

enum { LIBRARY_BINS = 10, MOST_REMOTE = 2 * LIBRARY_BINS };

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

// From the middle, while nothing is made.
static int steps_from_made(const bool *made, int cells, int cell) {
    int least = INT_MAX;
    for (int other = 0; other < cells; other++) {
        least = made[other] ? min_int(least, steps_between(cell, other)) : least;
    }
    return least < INT_MAX ? least : steps_between(cell, (cells - LIBRARY_BINS) / 2);
}

json_t *list_unmade(const mlqd_domain *domain, const bool *made, size_t most) {
    int cells = library_cell_count(domain);
    json_t *list = json_array();
    for (int remoteness = 0; remoteness <= MOST_REMOTE; remoteness++) {
        for (int cell = 0; cell < cells && json_array_size(list) < most; cell++) {
            if (!made[cell] &&
                remoteness == (domain->ops == &baba_ops ? count_bits(cell)
                                                        : steps_from_made(made, cells, cell))) {
                json_array_append_new(list, describe_cell(domain, cell));
            }
        }
    }
    return list;
}
