#include "domain/sketch/survey.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum { UNREACHED = -1, BLOCKED = -2, MAX_CELLS = (SKETCH_MAX_SIDE + 2) * (SKETCH_MAX_SIDE + 2) };

// Distances on the map with a blocked border round it, which spares the search its bounds checks.
typedef struct field {
    int side;
    int16_t distance[MAX_CELLS];
} field;

static int cell_of(int side, int tile) {
    return (tile / side + 1) * (side + 2) + tile % side + 1;
}

static int distance_to(const field *field, int tile) {
    return field->distance[cell_of(field->side, tile)];
}

static void field_open(field *field, const uint8_t *tiles, int side, int walk_on_walls) {
    field->side = side;
    for (int cell = 0; cell < (side + 2) * (side + 2); cell++) {
        field->distance[cell] = BLOCKED;
    }
    for (int row = 0; row < side; row++) {
        int16_t *cells = &field->distance[cell_of(side, row * side)];
        for (int column = 0; column < side; column++) {
            cells[column] = (*tiles++ == SKETCH_WALL) == walk_on_walls ? UNREACHED : BLOCKED;
        }
    }
}

// Fills in the distances from a tile to its region, and returns the greatest.
static int flood(field *field, int tile) {
    const int steps[] = {-1, 1, -(field->side + 2), field->side + 2};
    int16_t *distance = field->distance;
    int queue[SKETCH_MAX_TILES];
    int queued = 0;
    int cell = cell_of(field->side, tile);
    distance[cell] = 0;
    queue[queued++] = cell;
    for (int next = 0; next < queued; next++) {
        cell = queue[next];
        for (int i = 0; i < 4; i++) {
            if (distance[cell + steps[i]] == UNREACHED) {
                distance[cell + steps[i]] = (int16_t)(distance[cell] + 1);
                queue[queued++] = cell + steps[i];
            }
        }
    }
    return distance[cell];
}

static int walk_from(field *field, const uint8_t *tiles, int side, int tile) {
    field_open(field, tiles, side, 0);
    return flood(field, tile);
}

static int count(const uint8_t *tiles, int side, int kind) {
    int found = 0;
    for (int tile = 0; tile < side * side; tile++) {
        found += tiles[tile] == kind;
    }
    return found;
}

static int mirrored(const uint8_t *tiles, int side, mirror axis) {
    int last = side - 1;
    int equal = 0;
    for (int row = 0; row < side; row++) {
        for (int column = 0; column < side; column++) {
            const int images[] = {[MIRROR_LEFT_RIGHT] = row * side + last - column,
                                  [MIRROR_TOP_BOTTOM] = (last - row) * side + column,
                                  [MIRROR_DIAGONAL] = column * side + row,
                                  [MIRROR_ANTIDIAGONAL] = (last - column) * side + last - row};
            equal += tiles[row * side + column] == tiles[images[axis]];
        }
    }
    return equal;
}

static int wall_islands_of(const uint8_t *tiles, int side) {
    field walls;
    field_open(&walls, tiles, side, 1);
    int islands = 0;
    for (int tile = 0; tile < side * side; tile++) {
        if (distance_to(&walls, tile) == UNREACHED) {
            flood(&walls, tile);
            islands++;
        }
    }
    return islands;
}

// A search from one tile bounds how far any other can see, by the triangle inequality, and most
// tiles then need no search of their own.
static int diameter(const uint8_t *tiles, int side) {
    int bound[SKETCH_MAX_TILES];
    for (int tile = 0; tile < side * side; tile++) {
        bound[tile] = side * side;
    }
    int longest = 0;
    for (int start = 0; start < side * side; start++) {
        if (tiles[start] == SKETCH_WALL || bound[start] <= longest) {
            continue;
        }
        field field;
        int farthest = walk_from(&field, tiles, side, start);
        longest = max_int(longest, farthest);
        for (int tile = start + 1; tile < side * side; tile++) {
            int distance = distance_to(&field, tile);
            if (distance >= 0) {
                bound[tile] = min_int(bound[tile], farthest + distance);
            }
        }
    }
    return longest;
}

static sketch_links links_of(const uint8_t *tiles, int side) {
    sketch_links found = {.resources = count(tiles, side, SKETCH_RESOURCE)};
    field field;
    field_open(&field, tiles, side, 0);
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
            if (tiles[tile] >= SKETCH_RESOURCE && distance_to(&field, tile) >= 0) {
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

// A tile's safety for the nearer base.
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
        found[i] = wall_islands_of(group + i * side * side, side);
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
