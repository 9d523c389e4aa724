// A sketch's sixteen features, as docs/sketch.md defines them. Each is a fact from survey.h, scaled
// to lie from 0 to 1. One map is measured as a group of one, so there is a single code path.
#include "domain/sketch/sketch.h"

#include "base/numbers.h"

#include <assert.h>

// The tile ratios follow the order of the tiles, and the symmetries that of the mirrors.
enum {
    FIRST_RATIO = 0,
    FIRST_SYMMETRY = 3,
    WALL_ISLANDS = 7,
    DIAMETER,
    BASE_DISTANCE,
    RESOURCE_SAFETY,
    RESOURCE_SAFETY_BALANCE,
    BASE_SAFETY,
    BASE_SAFETY_BALANCE,
    EXPLORATION,
    EXPLORATION_BALANCE
};

static const char *const names[SKETCH_FEATURES] = {
    "floor_ratio",       "wall_ratio",          "resource_ratio",        "horizontal_symmetry",
    "vertical_symmetry", "diagonal_symmetry",   "antidiagonal_symmetry", "wall_islands",
    "diameter",          "base_distance",       "resource_safety",       "resource_safety_balance",
    "base_safety",       "base_safety_balance", "exploration",           "exploration_balance"};

static_assert(SKETCH_FLOOR == 0 && SKETCH_WALL == 1 && SKETCH_RESOURCE == 2,
              "a ratio's index less FIRST_RATIO is its kind of tile");
static_assert(MIRROR_LEFT_RIGHT == 0 && MIRROR_TOP_BOTTOM == 1 && MIRROR_DIAGONAL == 2 &&
                  MIRROR_ANTIDIAGONAL == 3,
              "a symmetry's index less FIRST_SYMMETRY is its mirror");
static_assert(DIAMETER == 8 && BASE_DISTANCE == 9 && RESOURCE_SAFETY == 10 &&
                  RESOURCE_SAFETY_BALANCE == 11 && BASE_SAFETY == 12 && BASE_SAFETY_BALANCE == 13 &&
                  EXPLORATION == 14 && EXPLORATION_BALANCE == SKETCH_FEATURES - 1,
              "`names` and saved files have the features in this order");

void sketch_describe_features(mlqd_domain *domain) {
    double size = (double)domain->genome_size;
    feature_unit *units = domain->feature_units;
    units[WALL_ISLANDS] = (feature_unit){size / 2, ""};
    units[DIAMETER] = units[BASE_DISTANCE] = (feature_unit){size - 1, "steps"};
    domain->feature_count = SKETCH_FEATURES;
    domain->feature_names = names;
}

static double balance(const int amounts[2]) {
    return (double)min_int(amounts[0], amounts[1]) / max_int(amounts[0], amounts[1]);
}

// What the features from BASE_DISTANCE on need, besides the searches from the two bases.
static const unsigned territory_requests[SKETCH_FEATURES] = {
    [RESOURCE_SAFETY] = FIND_RESOURCE_SAFETY,
    [RESOURCE_SAFETY_BALANCE] = FIND_RESOURCE_SAFETY,
    [BASE_SAFETY] = FIND_SAFE_TILES,
    [BASE_SAFETY_BALANCE] = FIND_SAFE_TILES,
};

static inline double territory_feature(const sketch_territory *land, int side, int index) {
    switch (index) {
    case BASE_DISTANCE:
        return land->base_distance / (side * side - 1.0);
    case RESOURCE_SAFETY:
        return land->resource_safety / land->resources;
    case RESOURCE_SAFETY_BALANCE:
        return 1 - land->resource_safety / land->resources;
    case BASE_SAFETY:
        return (double)(land->safe[0] + land->safe[1]) / land->passable;
    case BASE_SAFETY_BALANCE:
        return balance(land->safe);
    case EXPLORATION:
        return (land->explored[0] + land->explored[1]) / (2.0 * land->passable);
    default:
        return balance(land->explored);
    }
}

// What the surveys of a whole group found. Only the members that needed a survey have its facts.
typedef struct group_facts {
    int wall_islands[MAX_GROUP_SIZE];
    sketch_territory territories[MAX_GROUP_SIZE];
} group_facts;

static void survey_group(const mlqd_domain *domain, const uint8_t *group, const member_set *wanted,
                         group_facts *facts) {
    const sketch_survey *survey = as_sketch(domain)->survey;
    member_set members = 0;
    unsigned requests = 0;
    for (int index = BASE_DISTANCE; index < SKETCH_FEATURES; index++) {
        members |= wanted[index];
        requests |= wanted[index] ? territory_requests[index] : 0;
    }
    survey->territory(group, domain->width, members, requests, facts->territories);
    survey->wall_islands(group, domain->width, wanted[WALL_ISLANDS], facts->wall_islands);
}

static inline __attribute__((always_inline)) double feature_of(const mlqd_domain *domain,
                                                               const uint8_t *group,
                                                               const group_facts *facts, int member,
                                                               int index) {
    const sketch_survey *survey = as_sketch(domain)->survey;
    const uint8_t *tiles = group + member * domain->genome_size;
    int side = domain->width;
    double size = side * side;
    if (index < FIRST_SYMMETRY) {
        return survey->count(tiles, side, index - FIRST_RATIO) / size;
    }
    if (index < WALL_ISLANDS) {
        return survey->mirrored(tiles, side, (mirror)(index - FIRST_SYMMETRY)) / size;
    }
    if (index == WALL_ISLANDS) {
        return 2 * facts->wall_islands[member] / size;
    }
    if (index == DIAMETER) {
        return survey->diameter(tiles, side) / (size - 1);
    }
    return territory_feature(&facts->territories[member], side, index);
}

void sketch_features_group(const mlqd_domain *domain, const uint8_t *group,
                           const member_set *wanted, double *values) {
    group_facts facts;
    survey_group(domain, group, wanted, &facts);
#pragma GCC unroll SKETCH_FEATURES // Unrolling takes the choice of feature out of the inner loop.
    for (int index = 0; index < SKETCH_FEATURES; index++) {
        for (member_set rest = wanted[index]; rest;) {
            int i = take_member(&rest);
            values[i * SKETCH_FEATURES + index] = feature_of(domain, group, &facts, i, index);
        }
    }
}

double sketch_feature(const mlqd_domain *domain, const uint8_t *tiles, int index) {
    assert(index >= 0 && index < SKETCH_FEATURES);
    member_set wanted[SKETCH_FEATURES] = {0};
    wanted[index] = first_members(1);
    double values[SKETCH_FEATURES];
    sketch_features_group(domain, tiles, wanted, values);
    return values[index];
}

void sketch_features(const mlqd_domain *domain, const uint8_t *tiles, double *values) {
    member_set wanted[SKETCH_FEATURES];
    for (int index = 0; index < SKETCH_FEATURES; index++) {
        wanted[index] = first_members(1);
    }
    sketch_features_group(domain, tiles, wanted, values);
}
