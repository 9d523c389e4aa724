// An archive is the whole state of an illumination, a search that fills each cell of a grid over
// some features with the best genome found for it. That genome is the cell's elite. Feasible and
// infeasible genomes have a grid each, of the same shape. illumination.h has the search itself.
#pragma once

#include "search/elite_grid.h"

typedef enum illumination_algorithm {
    MAP_ELITES,    ///< Mouret and Clune, 2015.
    FI_MAP_ELITES, ///< Sfikas, Liapis and Yannakakis, 2022.
    T_DOMINO,
    UC_ME ///< Sfikas, Liapis and Yannakakis, 2023.
} illumination_algorithm;

#define MAX_EVALUATIONS 1e12

struct mlqd_archive {
    mlqd_domain *domain;
    illumination_algorithm algorithm;
    grid_shape shape;
    int objective_count;
    /// These index the domain's objectives followed by its features.
    int objectives[MLQD_MAX_OBJECTIVES];
    int initial;
    int batch;
    int window;
    bool keeps_history;
    uint64_t seed;

    uint64_t evaluations;
    uint64_t unfinished;
    int window_centre;
    elite_grid feasible;
    elite_grid infeasible; ///< Its fitness is the feasibility score.
    uint8_t *history;
    /// [history_count, feature_count], if the domain's features are costly. A row may be NaN.
    float *history_features;
    size_t history_count;
    size_t history_capacity;
};

mlqd_archive *archive_create(mlqd_context *context, const mlqd_domain *domain,
                             const mlqd_archive_options *options);

/// Returns a copy that carries on as the original would, but keeps no history. It returns NULL on
/// failure.
mlqd_archive *archive_fork(mlqd_context *context, const mlqd_archive *original);

/// Makes room for so many more levels in the history.
bool archive_reserve_history(mlqd_context *context, mlqd_archive *archive, size_t more);

mlqd_elite elite_in_row(const elite_grid *grid, int row);

/// Returns the elite with the highest fitness. The grid must not be empty.
mlqd_elite fittest_elite(const elite_grid *grid);
