// The whole-number facts about a map from which its constraints and features follow. They are
// found in two ways: a vector of maps at a time for 8x8, and one at a time for any side.
#pragma once

#include "base/isa.h"
#include "domain/grid.h"

enum { SKETCH_FLOOR, SKETCH_WALL, SKETCH_RESOURCE, SKETCH_BASE };
enum { SKETCH_MIN_SIDE = 6, SKETCH_MAX_SIDE = 32, BITBOARD_SIDE = 8 };
enum { SKETCH_MAX_TILES = SKETCH_MAX_SIDE * SKETCH_MAX_SIDE };

typedef struct sketch_links {
    int bases;
    int resources;
    int base_pairs;     ///< Ordered pairs of connected bases.
    int resource_pairs; ///< Connected (base, resource) pairs.
} sketch_links;

/// The costlier fields of a territory, which are found only on request.
enum { FIND_RESOURCE_SAFETY = 1, FIND_SAFE_TILES = 2 };

/// How a feasible map is shared between its two bases.
typedef struct sketch_territory {
    int passable;
    int base_distance;
    int safe[2];
    int explored[2];
    int resources;
    /// A sum over the resources, in reading order so that both surveys round alike.
    double resource_safety;
} sketch_territory;

typedef struct sketch_survey {
    int (*count)(const uint8_t *tiles, int side, int kind);
    int (*mirrored)(const uint8_t *tiles, int side, mirror axis);
    int (*diameter)(const uint8_t *tiles, int side);
    /// These survey some members of a group, and set found[member] for each.
    void (*wall_islands)(const uint8_t *group, int side, member_set members, int *found);
    void (*links)(const uint8_t *group, int side, member_set members, sketch_links *found);
    void (*territory)(const uint8_t *group, int side, member_set members, unsigned requests,
                      sketch_territory *found);
} sketch_survey;

DECLARE_PER_ISA(const sketch_survey, bitboard_survey);
extern const sketch_survey general_survey;

/// A tile is safe for a base if the other base is farther from it than this. That is the test (far
/// - near) / (far + near) > 0.35 in whole numbers.
static inline int contested_distance(int own_distance) {
    return own_distance * 135 / 65;
}
