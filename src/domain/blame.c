#include "domain/blame.h"

#include "domain/field.h"

#include <assert.h>
#include <limits.h>

static int size_of(grid_view grid) {
    return grid.width * grid.height;
}

void blame_kinds(grid_view grid, kind_set kinds, bool *blamed) {
    for (int tile = 0; tile < size_of(grid); tile++) {
        blamed[tile] |= has_kind(kinds, grid.tiles[tile]);
    }
}

// Weighs the tiles that the field has reached. One wanted tile outweighs all others, which only
// break ties.
static int64_t weigh_reached(const field *field, kind_set wanted) {
    int64_t weight = 0;
    for (int tile = 0; tile < size_of(field->grid); tile++) {
        if (distance_to(field, tile) >= 0) {
            weight += has_kind(wanted, field->grid.tiles[tile]) ? MAX_GRID_TILES : 1;
        }
    }
    return weight;
}

void blame_stray_regions(grid_view grid, kind_set walkable, kind_set wanted, bool *blamed) {
    field all;
    field_open(&all, grid, walkable);
    field largest;
    field_open(&largest, grid, walkable);
    int start = -1;
    int64_t most = 0;
    int64_t so_far = 0;
    for (int tile = 0; tile < size_of(grid); tile++) {
        if (has_kind(wanted, grid.tiles[tile]) && distance_to(&all, tile) == UNREACHED) {
            flood(&all, tile);
            int64_t weight = weigh_reached(&all, wanted) - so_far;
            so_far += weight;
            if (weight > most) {
                most = weight;
                start = tile;
            }
        }
    }
    if (start >= 0) {
        flood(&largest, start);
    }
    for (int tile = 0; tile < size_of(grid); tile++) {
        blamed[tile] |= distance_to(&all, tile) >= 0 && distance_to(&largest, tile) < 0;
    }
}

// Marks a shortest path from a tile back to where the flood began.
static void trace_back(const field *field, int tile, bool *blamed) {
    assert(distance_to(field, tile) >= 0);
    const int width = field->grid.width;
    const int cell_steps[] = {-1, 1, -(width + 2), width + 2};
    const int tile_steps[] = {-1, 1, -width, width};
    blamed[tile] = true;
    for (int left = distance_to(field, tile); left > 0; left--) {
        int way = 0;
        while (way < 3 && field->distance[cell_of(field, tile) + cell_steps[way]] != left - 1) {
            way++;
        }
        tile += tile_steps[way];
        blamed[tile] = true;
    }
}

void blame_path(grid_view grid, kind_set walkable, kind_set from, kind_set to, bool *blamed) {
    field field;
    int end = find_nearest(&field, grid, walkable, from, to);
    if (end == UNREACHED) {
        blame_kinds(grid, from | to, blamed);
    } else {
        trace_back(&field, end, blamed);
    }
}

void blame_longest_path(grid_view grid, kind_set walkable, bool *blamed) {
    int longest = longest_path(grid, walkable, INT_MAX);
    field field;
    for (int start = 0; start < size_of(grid); start++) {
        field_open(&field, grid, walkable);
        if (distance_to(&field, start) == UNREACHED && flood(&field, start) == longest) {
            int end = 0;
            while (distance_to(&field, end) != longest) {
                end++;
            }
            trace_back(&field, end, blamed);
            return;
        }
    }
}

void blame_mirrored(grid_view grid, mirror axis, bool equal, bool *blamed) {
    for (int tile = 0; tile < size_of(grid); tile++) {
        int image = image_of(grid, axis, tile / grid.width, tile % grid.width);
        blamed[tile] |= (grid.tiles[tile] == grid.tiles[image]) == equal;
    }
}
