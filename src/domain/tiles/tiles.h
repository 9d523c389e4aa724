// The domain of grids whose tiles, constraints and features all come from a JSON definition, so
// that a new game needs no code. docs/tiles.md has the format.
#pragma once

#include "base/json_input.h"
#include "domain/grid.h"

enum { TILE_NAME_CAPACITY = 32, MEASURE_NAME_CAPACITY = 80, MAX_CONSTRAINTS = 64, MAX_STOPS = 8 };

typedef enum measure_kind {
    MEASURE_COUNT,
    MEASURE_RATIO, ///< A count, with bounds that are given as shares.
    MEASURE_SYMMETRY,
    MEASURE_REGIONS,
    MEASURE_CONNECTED,
    MEASURE_DIAMETER,
    MEASURE_DISTANCE,
    MEASURE_KINDS
} measure_kind;

/// A whole number about a level. A constraint bounds one, and a feature scales one.
typedef struct measure {
    measure_kind kind;
    kind_set subject;
    kind_set walkable;
    mirror axis;
    int stop_count;
    uint8_t stops[MAX_STOPS];
    int least;
    int most;
    char name[MEASURE_NAME_CAPACITY];
} measure;

typedef struct tiles_domain {
    mlqd_domain base;
    tile_kind kinds[MAX_TILE_KINDS];
    char kind_names[MAX_TILE_KINDS][TILE_NAME_CAPACITY];
    kind_set passable;
    int constraint_count;
    measure constraints[MAX_CONSTRAINTS];
    measure features[MLQD_MAX_FEATURES];
    const char *feature_names[MLQD_MAX_FEATURES];
    grid_rules rules;
    grid_rules route_rules;
} tiles_domain;

/// Returns whether the measure is the number of tiles of its `subject` kinds.
static inline bool counts_tiles(const measure *measure) {
    return measure->kind == MEASURE_COUNT || measure->kind == MEASURE_RATIO;
}

extern const domain_ops tiles_ops;

static inline const tiles_domain *as_tiles(const mlqd_domain *domain) {
    return (const tiles_domain *)domain;
}

// These two read parts of a definition, and add to it the defaults that they chose.
bool read_tile_kinds(tiles_domain *tiles, mlqd_context *context, json_t *definition);
bool read_measures(tiles_domain *tiles, mlqd_context *context, json_t *definition);

feature_unit tiles_unit(const mlqd_domain *domain, const measure *feature);

double tiles_feasibility(const mlqd_domain *domain, const uint8_t *level);
double tiles_margin(const mlqd_domain *domain, const uint8_t *level);
void tiles_explain(const mlqd_domain *domain, const uint8_t *level, char *text, size_t capacity);
void tiles_blame(const mlqd_domain *domain, const uint8_t *level, int line, bool *blamed);
double tiles_feature(const mlqd_domain *domain, const uint8_t *level, int index);
void tiles_features(const mlqd_domain *domain, const uint8_t *level, double *values);

vary_fn tiles_randomize, tiles_mutate;
