// Orthogonal paths and regions on a grid of tiles, by breadth-first search.
#pragma once

#include "domain/grid.h"

enum { UNREACHED = -1, BLOCKED = -2 };

/// A grid with a blocked border round it, which spares the search its bounds checks.
enum { MAX_CELLS = MAX_GRID_TILES + 2 * (MAX_GRID_SIDE + MAX_GRID_TILES / MAX_GRID_SIDE) + 4 };

typedef struct field {
    grid_view grid;
    int16_t distance[MAX_CELLS];
} field;

static inline int cell_of(const field *field, int tile) {
    int width = field->grid.width;
    return (tile / width + 1) * (width + 2) + tile % width + 1;
}

static inline int distance_to(const field *field, int tile) {
    return field->distance[cell_of(field, tile)];
}

/// Makes the tiles of some kinds UNREACHED, and the others BLOCKED.
void field_open(field *field, grid_view grid, kind_set walkable);

/// Fills in the distances from a tile to its region, and returns the greatest.
int flood(field *field, int tile);

/// How many regions of walkable tiles hold one of the `wanted` kinds.
int count_regions(grid_view grid, kind_set walkable, kind_set wanted);

/// The fewest steps from any tile of some kinds to any of others, or UNREACHED. The two ends need
/// not be walkable.
int distance_between(grid_view grid, kind_set walkable, kind_set from, kind_set to);

/// The tile where that path ends, or UNREACHED. It leaves the distances in the field.
int find_nearest(field *field, grid_view grid, kind_set walkable, kind_set from, kind_set to);

/// The longest shortest path in any region. It may stop at one that is `enough` steps or more.
int longest_path(grid_view grid, kind_set walkable, int enough);
