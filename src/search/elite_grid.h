// A grid over some features, with at most one genome in each cell. A cell's number has its bins as
// digits, with the last axis changing fastest. Each filled cell has a row in the arrays, and `rows`
// and `cells` are each other's inverse.
#pragma once

#include "domain/domain.h"

enum { MAX_ARCHIVE_CELLS = 1 << 20, NO_ROW = -1, NO_CELL = -1 };

/// A cell remembers the objectives of this many of its latest elites, the present one included.
/// T-DominO compares against them.
enum { RECENT_ELITES = 4 };

typedef struct grid_axis {
    int feature;
    int bins;
    double low; ///< It equals `high` until the range has been measured.
    double high;
    bool is_measured;
} grid_axis;

typedef struct grid_shape {
    int axis_count;
    grid_axis axes[MLQD_MAX_AXES];
} grid_shape;

int cell_count(const grid_shape *shape);
/// Returns the cell for these features. A value outside an axis's range goes to the nearest bin.
int cell_for_features(const grid_shape *shape, const double *features);
void bins_of_cell(const grid_shape *shape, int cell, int *bins);

/// Rows are in the order in which their cells were first filled.
typedef struct elite_grid {
    const mlqd_domain *domain;
    const grid_shape *shape;
    int objective_count;
    int count;
    int *rows;          ///< [cells], with NO_ROW for an empty one.
    int *cells;         ///< [count]
    uint8_t *genomes;   ///< [count, genome_size]
    double *fitness;    ///< [count]
    double *features;   ///< [count, feature_count]
    double *objectives; ///< [count, RECENT_ELITES, objective_count], latest first; NaN for none.
} elite_grid;

typedef struct contender {
    const uint8_t *genome;
    double fitness;
    const double *features;
    const double *objectives;
} contender;

/// Allocates an empty grid, whose `domain`, `shape` and `objective_count` must be set. Close it
/// whether or not it opened.
bool elite_grid_open(elite_grid *grid, mlqd_context *context);
void elite_grid_close(elite_grid *grid);

void elite_grid_clear(elite_grid *grid);

/// Copies `original` into `grid`, which must be open, empty and of the same shape.
void elite_grid_copy(elite_grid *grid, const elite_grid *original);

/// Makes `winner` the cell's elite, replacing any that is there.
void elite_grid_place(elite_grid *grid, int cell, const contender *winner);

static inline double *objectives_in_row(const elite_grid *grid, int row) {
    return grid->objectives + (size_t)row * RECENT_ELITES * grid->objective_count;
}

/// Lists the rows whose cells are at most `reach` bins from `centre` on every axis, and counts
/// them.
int rows_near(const elite_grid *grid, int centre, int reach, int *rows);
