// The sketch_survey for maps of any side, one map at a time. It is also the twin that the kernels
// for 8x8 are tested against.
#include "domain/sketch/survey.h"

#include "domain/bitboard.h"
#include "domain/field.h"

#include <limits.h>
#include <stdlib.h>

static_assert((int)SKETCH_MAX_SIDE <= WIDE_SPAN &&
                  SKETCH_MIN_SIDE * SKETCH_MIN_SIDE >= TILES_AT_ONCE,
              "a bitboard holds any sketch");

static const kind_set walls = 1 << SKETCH_WALL;

static int count(const uint8_t *tiles, int side, int kind) {
    return count_kinds((grid_view){tiles, side, side}, only_kind(kind));
}

static int mirrored(const uint8_t *tiles, int side, mirror axis) {
    return count_mirrored((grid_view){tiles, side, side}, axis);
}

static int diameter(const uint8_t *tiles, int side) {
    return longest_path((grid_view){tiles, side, side}, ~walls, INT_MAX);
}

BITBOARD_FUNCTION sketch_links links_of(grid_view grid, board_shape shape) {
    const bitboard open = board_of(grid, ~walls, shape);
    const bitboard resources = board_of(grid, only_kind(SKETCH_RESOURCE), shape);
    sketch_links found = {.resources = board_count(resources, shape)};
    for (bitboard left = board_of(grid, only_kind(SKETCH_BASE), shape); board_any(left, shape);) {
        const bitboard region = board_flood(board_one(left, shape), open, shape);
        const int bases = board_count(board_both(region, left, shape), shape);
        found.bases += bases;
        found.base_pairs += bases * (bases - 1);
        found.resource_pairs += bases * board_count(board_both(region, resources, shape), shape);
        left = board_without(left, region, shape);
    }
    return found;
}

// Returns a tile's safety for the nearer base, given its distances from the two.
static double greater_safety(int first_distance, int second_distance) {
    return (double)abs(first_distance - second_distance) / (first_distance + second_distance);
}

// The tiles within each distance of a base.
typedef struct surroundings {
    int farthest;
    bitboard within[MAX_RINGS];
} surroundings;

BITBOARD_FUNCTION int distance_from(const surroundings *base, int tile, int side,
                                    board_shape shape) {
    int distance = 0;
    while (distance < base->farthest &&
           !board_has(&base->within[distance], tile / side, tile % side, shape)) {
        distance++;
    }
    return distance;
}

BITBOARD_FUNCTION int count_safe(const surroundings *own, const surroundings *other,
                                 board_shape shape) {
    bitboard safe = {0};
    for (int distance = 0;
         distance <= own->farthest && contested_distance(distance) < other->farthest; distance++) {
        safe = board_either(safe,
                            board_without(own->within[distance],
                                          other->within[contested_distance(distance)], shape),
                            shape);
    }
    return board_count(safe, shape);
}

BITBOARD_FUNCTION sketch_territory territory_of(grid_view grid, unsigned requests,
                                                board_shape shape) {
    const int side = grid.width;
    const uint8_t *end = grid.tiles + side * side;
    const bitboard open = board_of(grid, ~walls, shape);
    const bitboard bases = board_of(grid, only_kind(SKETCH_BASE), shape);
    const int second =
        (int)((const uint8_t *)memrchr(grid.tiles, SKETCH_BASE, side * side) - grid.tiles);
    bitboard one = board_one(bases, shape);
    one = board_has(&one, second / side, second % side, shape) ? board_without(bases, one, shape)
                                                               : one;
    surroundings from[2];
    from[0].farthest = board_rings(one, open, from[0].within, shape);
    from[1].farthest = board_rings(board_without(bases, one, shape), open, from[1].within, shape);

    sketch_territory found = {board_count(open, shape),
                              distance_from(&from[0], second, side, shape)};
    for (int base = 0; base < 2; base++) {
        found.explored[base] = board_count(from[base].within[found.base_distance], shape);
        found.safe[base] =
            requests & FIND_SAFE_TILES ? count_safe(&from[base], &from[1 - base], shape) : 0;
    }
    for (const uint8_t *at = requests & FIND_RESOURCE_SAFETY
                                 ? memchr(grid.tiles, SKETCH_RESOURCE, side * side)
                                 : NULL;
         at; at = memchr(at + 1, SKETCH_RESOURCE, end - at - 1)) {
        const int tile = (int)(at - grid.tiles);
        found.resources++;
        found.resource_safety += greater_safety(distance_from(&from[0], tile, side, shape),
                                                distance_from(&from[1], tile, side, shape));
    }
    return found;
}

static void wall_islands(const uint8_t *group, int side, member_set members, int *found) {
    while (members) {
        int i = take_member(&members);
        found[i] = count_regions((grid_view){group + i * side * side, side, side}, walls, walls);
    }
}

static void links(const uint8_t *group, int side, member_set members, sketch_links *found) {
    while (members) {
        int i = take_member(&members);
        const grid_view grid = {group + i * side * side, side, side};
        found[i] = WITH_SHAPE(shape_for(grid), links_of, grid);
    }
}

static void territory(const uint8_t *group, int side, member_set members, unsigned requests,
                      sketch_territory *found) {
    while (members) {
        int i = take_member(&members);
        const grid_view grid = {group + i * side * side, side, side};
        found[i] = WITH_SHAPE(shape_for(grid), territory_of, grid, requests);
    }
}

const sketch_survey general_survey = {count, mirrored, diameter, wall_islands, links, territory};
