// Finds paths and regions on a grid of tiles by breadth-first search, with steps up, down, left and
// right. A field holds a distance, UNREACHED or BLOCKED for each cell. Its cells are the grid's
// tiles and a blocked border round them, which spares the search its bounds checks.
#pragma once

#include "domain/grid.h"

enum { UNREACHED = -1, BLOCKED = -2 };

/// The most cells that a grid and its border can have.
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

/// Makes the tiles of the `walkable` kinds UNREACHED, and all other cells BLOCKED.
void field_open(field *field, grid_view grid, kind_set walkable);

/// Fills in the distances from a tile to the rest of its region, and returns the greatest. Regions
/// that were flooded earlier keep their distances.
int flood(field *field, int tile);

/// Returns how many regions of walkable tiles hold one of the `wanted` kinds.
int count_regions(grid_view grid, kind_set walkable, kind_set wanted);

/// Returns the fewest steps from any tile of the kinds `from` to any of the kinds `to`, or
/// UNREACHED. The two ends need not be walkable.
int distance_between(grid_view grid, kind_set walkable, kind_set from, kind_set to);

/// Returns the tile where the path of distance_between ends, or UNREACHED. It leaves the distances
/// in the field.
int find_nearest(field *field, grid_view grid, kind_set walkable, kind_set from, kind_set to);

/// Returns the length of the longest shortest path in any region. It may return early with any
/// length of `enough` or more.
int longest_path(grid_view grid, kind_set walkable, int enough);
