// A grid over some features, with at most one genome in each cell.
#pragma once

#include "domain/domain.h"

enum { MAX_ARCHIVE_CELLS = 1 << 20, NO_ROW = -1, NO_CELL = -1 };

/// How many of a cell's elites, the present one included, leave their objectives behind.
enum { RECENT_ELITES = 4 };

typedef struct grid_axis {
    int feature;
    int bins;
    double low; ///< Equal to `high` until it has been measured.
    double high;
    bool is_measured;
} grid_axis;

typedef struct grid_shape {
    int axis_count;
    grid_axis axes[MLQD_MAX_AXES];
} grid_shape;

int cell_count(const grid_shape *shape);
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

/// The first three members must be set. Close it whether or not it opened.
bool elite_grid_open(elite_grid *grid, mlqd_context *context);
void elite_grid_close(elite_grid *grid);

void elite_grid_clear(elite_grid *grid);

/// Into an empty grid of the same shape.
void elite_grid_copy(elite_grid *grid, const elite_grid *original);

/// Puts it in the cell, whatever is there.
void elite_grid_place(elite_grid *grid, int cell, const contender *winner);

static inline double *objectives_in_row(const elite_grid *grid, int row) {
    return grid->objectives + (size_t)row * RECENT_ELITES * grid->objective_count;
}

/// Lists the rows whose cells are at most `reach` bins from `centre` on every axis, and counts
/// them.
int rows_near(const elite_grid *grid, int centre, int reach, int *rows);
