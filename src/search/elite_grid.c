#include "search/elite_grid.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// This keeps a value on a bin's lower edge in that bin, however it was rounded.
static const double slack = 1e-9;

int cell_count(const grid_shape *shape) {
    int count = 1;
    for (int i = 0; i < shape->axis_count; i++) {
        count *= shape->axes[i].bins;
    }
    return count;
}

int cell_for_features(const grid_shape *shape, const double *features) {
    int cell = 0;
    for (const grid_axis *axis = shape->axes; axis < shape->axes + shape->axis_count; axis++) {
        double share = (features[axis->feature] - axis->low) / (axis->high - axis->low);
        cell = cell * axis->bins + (int)fmin(axis->bins - 1, fmax(0, share * axis->bins + slack));
    }
    return cell;
}

void bins_of_cell(const grid_shape *shape, int cell, int *bins) {
    for (int i = shape->axis_count; i-- > 0; cell /= shape->axes[i].bins) {
        bins[i] = cell % shape->axes[i].bins;
    }
}

// Rows are not zeroed, so those that are never filled take no memory.
bool elite_grid_open(elite_grid *grid, mlqd_context *context) {
    assert(grid->domain && grid->count == 0 && cell_count(grid->shape) <= MAX_ARCHIVE_CELLS);
    size_t cells = cell_count(grid->shape);
    grid->rows = reallocate(context, NULL, cells, sizeof(int));
    grid->cells = reallocate(context, NULL, cells, sizeof(int));
    grid->genomes = reallocate(context, NULL, cells, grid->domain->genome_size);
    grid->fitness = reallocate(context, NULL, cells, sizeof(double));
    grid->features = reallocate(context, NULL, cells * grid->domain->feature_count, sizeof(double));
    grid->objectives =
        reallocate(context, NULL, cells * RECENT_ELITES * grid->objective_count, sizeof(double));
    for (size_t cell = 0; grid->rows && cell < cells; cell++) {
        grid->rows[cell] = NO_ROW;
    }
    return grid->rows && grid->cells && grid->genomes && grid->fitness && grid->features &&
           grid->objectives;
}

void elite_grid_close(elite_grid *grid) {
    free(grid->rows);
    free(grid->cells);
    free(grid->genomes);
    free(grid->fitness);
    free(grid->features);
    free(grid->objectives);
}

void elite_grid_clear(elite_grid *grid) {
    while (grid->count > 0) {
        grid->rows[grid->cells[--grid->count]] = NO_ROW;
    }
}

void elite_grid_copy(elite_grid *grid, const elite_grid *original) {
    assert(grid->count == 0 && cell_count(grid->shape) == cell_count(original->shape));
    assert(grid->objective_count == original->objective_count);
    size_t count = grid->count = original->count;
    memcpy(grid->rows, original->rows, cell_count(grid->shape) * sizeof(int));
    memcpy(grid->cells, original->cells, count * sizeof(int));
    memcpy(grid->genomes, original->genomes, count * grid->domain->genome_size);
    memcpy(grid->fitness, original->fitness, count * sizeof(double));
    memcpy(grid->features, original->features,
           count * grid->domain->feature_count * sizeof(double));
    memcpy(grid->objectives, original->objectives,
           count * RECENT_ELITES * grid->objective_count * sizeof(double));
}

void elite_grid_place(elite_grid *grid, int cell, const contender *winner) {
    assert(cell >= 0 && cell < cell_count(grid->shape));
    bool is_first = grid->rows[cell] == NO_ROW;
    if (is_first) {
        grid->cells[grid->count] = cell;
        grid->rows[cell] = grid->count++;
    }
    int row = grid->rows[cell];
    size_t size = grid->domain->genome_size;
    size_t width = (size_t)grid->domain->feature_count;
    memcpy(grid->genomes + row * size, winner->genome, size);
    memcpy(grid->features + row * width, winner->features, width * sizeof(double));
    grid->fitness[row] = winner->fitness;
    double *objectives = objectives_in_row(grid, row);
    int count = grid->objective_count;
    for (int i = RECENT_ELITES * count; i-- > 0;) {
        objectives[i] = i < count ? winner->objectives[i] : is_first ? NAN : objectives[i - count];
    }
}

// Steps through the nearby bins like an odometer, with the last axis fastest. An axis that the grid
// lacks counts as having one bin.
int rows_near(const elite_grid *grid, int centre, int reach, int *rows) {
    assert(centre >= 0 && centre < cell_count(grid->shape) && reach >= 0);
    int middle[MLQD_MAX_AXES] = {0};
    bins_of_cell(grid->shape, centre, middle);
    int sizes[MLQD_MAX_AXES];
    int bins[MLQD_MAX_AXES];
    for (int i = 0; i < MLQD_MAX_AXES; i++) {
        sizes[i] = i < grid->shape->axis_count ? grid->shape->axes[i].bins : 1;
        bins[i] = max_int(0, middle[i] - reach);
    }
    int count = 0;
    for (int turning = 0; turning >= 0;) {
        int cell = 0;
        for (int i = 0; i < MLQD_MAX_AXES; i++) {
            cell = cell * sizes[i] + bins[i];
        }
        if (grid->rows[cell] != NO_ROW) {
            rows[count++] = grid->rows[cell];
        }
        for (turning = MLQD_MAX_AXES - 1; turning >= 0; turning--) {
            if (++bins[turning] <= min_int(sizes[turning] - 1, middle[turning] + reach)) {
                break;
            }
            bins[turning] = max_int(0, middle[turning] - reach);
        }
    }
    return count;
}
