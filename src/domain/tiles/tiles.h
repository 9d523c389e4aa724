// The domain of grids whose tiles, constraints and features all come from a JSON definition, so
// that a new game needs no code. docs/tiles.md has the format.
#pragma once

#include "base/json_input.h"
#include "domain/tiles/style.h"
#include "domain/tiles/tour.h"

enum { TILE_NAME_CAPACITY = 32, MEASURE_NAME_CAPACITY = 80, MAX_CONSTRAINTS = 64 };

/// The side of the style that examples ask for if the definition names none.
enum { USUAL_STYLE_SIDE = 3 };

typedef enum measure_kind {
    MEASURE_COUNT,
    MEASURE_RATIO, ///< A count, with bounds that are given as shares.
    MEASURE_SYMMETRY,
    MEASURE_REGIONS,
    MEASURE_CONNECTED,
    MEASURE_DIAMETER,
    MEASURE_DISTANCE,
    MEASURE_LOCKED,
    MEASURE_STYLE,
    MEASURE_LIKENESS,
    MEASURE_KINDS,
    MEASURE_BORDER ///< No entry asks for this one: the key "border" does.
} measure_kind;

/// The values of MEASURE_LOCKED, besides UNREACHED.
enum { NOT_LOCKED = 1, LOCKED = 2 };

/// A whole number about a level. A constraint bounds one, and a feature scales one.
typedef struct measure {
    measure_kind kind;
    kind_set subject; ///< The kinds that it is about. For a route, those of its stops.
    kind_set walkable;
    kind_set barring; ///< For `locked`, the locks of which one must be passed.
    mirror axis;
    route route;
    int side;  ///< Of the windows, for style and likeness.
    int whole; ///< If it is given as a share, the value that stands for 1, and otherwise 0.
    int least;
    int most;
    char name[MEASURE_NAME_CAPACITY];
} measure;

typedef struct tiles_domain {
    mlqd_domain base;
    tile_kind kinds[MAX_TILE_KINDS];
    char kind_names[MAX_TILE_KINDS][TILE_NAME_CAPACITY];
    kind_set markers;
    kind_set movable; ///< What guided variation moves about: the markers, and maybe more.
    kind_set in_play; ///< The stops of the constraints' routes, and if one must be locked, the
                      ///< locks and keys.
    movement movement;
    examples *examples; ///< It may be NULL.
    style style;        ///< Levels grow in this, unless its `sets` are NULL.
    int constraint_count;
    measure constraints[MAX_CONSTRAINTS + 2]; ///< There is room for a border and a style.
    const measure *solution;                  ///< The constraint whose route is the path, or NULL.
    measure features[MLQD_MAX_FEATURES];
    const char *feature_names[MLQD_MAX_FEATURES];
    grid_rules rules;
    grid_rules route_rules;
} tiles_domain;

/// Returns whether the measure is the number of tiles of its `subject` kinds.
static inline bool counts_tiles(const measure *measure) {
    return measure->kind == MEASURE_COUNT || measure->kind == MEASURE_RATIO;
}

static inline bool has_route(const measure *measure) {
    return measure->kind == MEASURE_DISTANCE || measure->kind == MEASURE_LOCKED;
}

extern const domain_ops tiles_ops;

static inline const tiles_domain *as_tiles(const mlqd_domain *domain) {
    return (const tiles_domain *)domain;
}

static inline grid_view grid_of(const tiles_domain *tiles, const uint8_t *level) {
    return (grid_view){level, tiles->base.width, tiles->base.height};
}

// These read parts of a definition, and add to it the defaults that they chose.
bool read_tile_kinds(tiles_domain *tiles, mlqd_context *context, json_t *definition);
bool read_measures(tiles_domain *tiles, mlqd_context *context, json_t *definition);

/// Chooses the ground. It is the first kind, unless markers or locks need a plain one to stand on.
bool find_ground(tiles_domain *tiles, mlqd_context *context);

/// Returns the kind of tile that the value names, or -1 with an error that lists the choices.
int find_tile_kind(const tiles_domain *tiles, mlqd_context *context, const json_t *value);

bool stops_at_edge(const tiles_domain *tiles);

/// Works out from the constraints what the mask enforces, and how levels are varied.
bool derive_rules(tiles_domain *tiles, mlqd_context *context);

/// Returns the constraint on style that levels grow in, or NULL if there is none.
const measure *main_style(const tiles_domain *tiles);

bool tiles_check_rules(mlqd_context *context, const mlqd_domain *domain);

feature_unit tiles_unit(const mlqd_domain *domain, const measure *feature);

/// Returns how near a level's terrain comes to the constraints that need nothing movable, from 0 to
/// 1. If `blamed` is not NULL, it marks there the tiles of the first that is broken.
double score_terrain(const tiles_domain *tiles, const uint8_t *terrain, bool *blamed);

/// Returns a level's feasibility, or any lower score than `wanted` if it is lower than that.
double score_level(const tiles_domain *tiles, const uint8_t *level, double wanted);

double tiles_feasibility(const mlqd_domain *domain, const uint8_t *level);
double tiles_margin(const mlqd_domain *domain, const uint8_t *level);
void tiles_explain(const mlqd_domain *domain, const uint8_t *level, char *text, size_t capacity);
void tiles_blame(const mlqd_domain *domain, const uint8_t *level, int line, bool *blamed);
double tiles_feature(const mlqd_domain *domain, const uint8_t *level, int index);
void tiles_features(const mlqd_domain *domain, const uint8_t *level, double *values);

vary_fn tiles_randomize, tiles_mutate, guided_randomize, guided_mutate;
guided_fn guided_edit, guided_mend;
