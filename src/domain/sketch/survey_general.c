// The sketch_survey for maps of any side, by breadth-first search. It is also the plain twin that
// the bitboard kernels are tested against.
#include "domain/sketch/survey.h"

#include "domain/field.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const kind_set walls = 1 << SKETCH_WALL;

static void walk_from(field *field, const uint8_t *tiles, int side, int tile) {
    field_open(field, (grid_view){tiles, side, side}, ~walls);
    flood(field, tile);
}

static int count(const uint8_t *tiles, int side, int kind) {
    return count_kinds((grid_view){tiles, side, side}, only_kind(kind));
}

static int mirrored(const uint8_t *tiles, int side, mirror axis) {
    return count_mirrored((grid_view){tiles, side, side}, axis);
}

static int diameter(const uint8_t *tiles, int side) {
    return longest_path((grid_view){tiles, side, side}, ~walls, INT_MAX);
}

static sketch_links links_of(const uint8_t *tiles, int side) {
    sketch_links found = {.resources = count(tiles, side, SKETCH_RESOURCE)};
    field field;
    field_open(&field, (grid_view){tiles, side, side}, ~walls);
    int resources_seen = 0;
    for (int start = 0; start < side * side; start++) {
        if (tiles[start] != SKETCH_BASE || distance_to(&field, start) != UNREACHED) {
            continue;
        }
        flood(&field, start);
        // What is reached now and was not before lies in this base's region.
        int bases = -found.bases;
        int resources = -resources_seen;
        for (int tile = 0; tile < side * side; tile++) {
            if ((tiles[tile] == SKETCH_BASE || tiles[tile] == SKETCH_RESOURCE) &&
                distance_to(&field, tile) >= 0) {
                bases += tiles[tile] == SKETCH_BASE;
                resources += tiles[tile] == SKETCH_RESOURCE;
            }
        }
        found.bases += bases;
        resources_seen += resources;
        found.base_pairs += bases * (bases - 1);
        found.resource_pairs += bases * resources;
    }
    return found;
}

// Returns a tile's safety for the nearer base, given its distances from the two.
static double greater_safety(int first_distance, int second_distance) {
    return (double)abs(first_distance - second_distance) / (first_distance + second_distance);
}

static sketch_territory territory_of(const uint8_t *tiles, int side) {
    size_t size = (size_t)side * (size_t)side;
    int first = (int)((const uint8_t *)memchr(tiles, SKETCH_BASE, size) - tiles);
    int second = (int)((const uint8_t *)memrchr(tiles, SKETCH_BASE, size) - tiles);
    field from[2];
    walk_from(&from[0], tiles, side, first);
    walk_from(&from[1], tiles, side, second);

    sketch_territory found = {.base_distance = distance_to(&from[0], second)};
    for (int tile = 0; tile < side * side; tile++) {
        const int distance[] = {distance_to(&from[0], tile), distance_to(&from[1], tile)};
        found.passable += distance[0] != BLOCKED;
        if (distance[0] < 0) {
            continue;
        }
        for (int base = 0; base < 2; base++) {
            found.safe[base] += distance[1 - base] > contested_distance(distance[base]);
            found.explored[base] += distance[base] <= found.base_distance;
        }
        if (tiles[tile] == SKETCH_RESOURCE) {
            found.resources++;
            found.resource_safety += greater_safety(distance[0], distance[1]);
        }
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
        found[i] = links_of(group + i * side * side, side);
    }
}

static void territory(const uint8_t *group, int side, member_set members, unsigned requests,
                      sketch_territory *found) {
    (void)requests; // The two searches are nearly all of the cost.
    while (members) {
        int i = take_member(&members);
        found[i] = territory_of(group + i * side * side, side);
    }
}

const sketch_survey general_survey = {count, mirrored, diameter, wall_islands, links, territory};
