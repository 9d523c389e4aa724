#include "domain/field.h"

#include "base/numbers.h"
#include "domain/bitboard.h"

#include <assert.h>
#include <limits.h>
#include <string.h>

static_assert(UNREACHED < 0 && BLOCKED < 0,
              "a distance of 0 or more means that a tile was reached");
static_assert(MAX_CELLS <= UINT16_MAX && MAX_GRID_TILES - 1 <= INT16_MAX,
              "cells and distances are stored in 16 bits");

static size_t cell_count(grid_view grid) {
    return (size_t)(grid.width + 2) * (grid.height + 2);
}

void field_open(field *field, grid_view grid, kind_set walkable) {
    assert(grid.width * grid.height <= MAX_GRID_TILES && cell_count(grid) <= MAX_CELLS);
    field->grid = grid;
    for (size_t cell = 0; cell < cell_count(grid); cell++) {
        field->distance[cell] = BLOCKED;
    }
    for (int row = 0; row < grid.height; row++) {
        int16_t *cells = &field->distance[(row + 1) * (grid.width + 2) + 1];
        for (int column = 0; column < grid.width; column++) {
            cells[column] = has_kind(walkable, *grid.tiles++) ? UNREACHED : BLOCKED;
        }
    }
}

// Searches outward from the *count cells in the queue, which are at distance 0, and returns the
// greatest distance. It leaves every cell that it reached in the queue, and their number in *count.
static int search(field *field, uint16_t *queue, int *count) {
    int queued = *count;
    const int steps[] = {-1, 1, -(field->grid.width + 2), field->grid.width + 2};
    int16_t *distance = field->distance;
    int farthest = 0;
    for (int next = 0; next < queued; next++) {
        int cell = queue[next];
        farthest = distance[cell];
        for (int i = 0; i < 4; i++) {
            if (distance[cell + steps[i]] == UNREACHED) {
                distance[cell + steps[i]] = (int16_t)(farthest + 1);
                queue[queued++] = (uint16_t)(cell + steps[i]);
            }
        }
    }
    *count = queued;
    return farthest;
}

int flood(field *field, int tile) {
    uint16_t queue[MAX_GRID_TILES];
    queue[0] = (uint16_t)cell_of(field, tile);
    field->distance[queue[0]] = 0;
    return search(field, queue, &(int){1});
}

int count_regions(grid_view grid, kind_set walkable, kind_set wanted) {
    if (shape_for(grid)) {
        return count_regions_by_bits(grid, walkable, wanted);
    }
    field field;
    field_open(&field, grid, walkable);
    int regions = 0;
    for (int tile = 0; tile < grid.width * grid.height; tile++) {
        if (has_kind(wanted, grid.tiles[tile]) && distance_to(&field, tile) == UNREACHED) {
            flood(&field, tile);
            regions++;
        }
    }
    return regions;
}

int find_nearest(field *field, grid_view grid, kind_set walkable, kind_set from, kind_set to) {
    field_open(field, grid, walkable | to);
    uint16_t queue[MAX_GRID_TILES];
    int queued = 0;
    for (int tile = 0; tile < grid.width * grid.height; tile++) {
        if (has_kind(from, grid.tiles[tile])) {
            queue[queued] = (uint16_t)cell_of(field, tile);
            field->distance[queue[queued++]] = 0;
        }
    }
    search(field, queue, &queued);
    int nearest = UNREACHED;
    for (int tile = 0, least = INT_MAX; tile < grid.width * grid.height; tile++) {
        int distance = has_kind(to, grid.tiles[tile]) ? distance_to(field, tile) : UNREACHED;
        if (distance >= 0 && distance < least) {
            least = distance;
            nearest = tile;
        }
    }
    return nearest;
}

int distance_between(grid_view grid, kind_set walkable, kind_set from, kind_set to) {
    if (shape_for(grid)) {
        return distance_by_bits(grid, walkable, from, to);
    }
    field field;
    int nearest = find_nearest(&field, grid, walkable, from, to);
    return nearest == UNREACHED ? UNREACHED : distance_to(&field, nearest);
}

// Bounds on each cell's eccentricity, which is its distance to the farthest cell of its region. The
// longest path is the greatest eccentricity.
typedef struct eccentricity_bounds {
    int cells;
    int longest;
    uint16_t least[MAX_CELLS];
    uint16_t most[MAX_CELLS]; // It is 0 for a blocked cell.
} eccentricity_bounds;

// Searches from a cell, and narrows the bounds in its region by the triangle inequality. It returns
// the most central cell there whose bounds still differ, or 0 if no cell there can beat the longest
// path so far.
static int search_and_narrow(eccentricity_bounds *bounds, const field *open, int cell) {
    field field;
    field.grid = open->grid;
    memcpy(field.distance, open->distance, bounds->cells * sizeof *open->distance);
    uint16_t queue[MAX_GRID_TILES];
    queue[0] = (uint16_t)cell;
    field.distance[cell] = 0;
    int reached = 1;
    int farthest = search(&field, queue, &reached);
    bounds->longest = max_int(bounds->longest, farthest);
    int centre = 0;
    bool promising = false;
    for (int i = 0, lowest = INT_MAX; i < reached; i++) {
        int distance = field.distance[queue[i]];
        int least = max_int(bounds->least[queue[i]], max_int(distance, farthest - distance));
        int most = min_int(bounds->most[queue[i]], farthest + distance);
        bounds->least[queue[i]] = (uint16_t)least;
        bounds->most[queue[i]] = (uint16_t)most;
        promising |= most > bounds->longest;
        if (least < lowest && least < most) {
            lowest = least;
            centre = queue[i];
        }
    }
    return promising ? centre : 0;
}

// Searches in turn from the cell with the highest upper bound and from a central one, which soon
// rules out most others (Takes and Kosters, "Determining the diameter of small world networks",
// 2011).
int longest_path(grid_view grid, kind_set walkable, int enough) {
    if (shape_for(grid)) {
        return longest_path_by_bits(grid, walkable, enough);
    }
    field open;
    field_open(&open, grid, walkable);
    eccentricity_bounds bounds;
    bounds.cells = (int)cell_count(grid);
    bounds.longest = 0;
    for (int cell = 0; cell < bounds.cells; cell++) {
        bounds.least[cell] = 0;
        bounds.most[cell] = open.distance[cell] == BLOCKED ? 0 : UINT16_MAX;
    }
    while (bounds.longest < enough) {
        int outermost = 0;
        for (int cell = 1, most = bounds.longest; cell < bounds.cells; cell++) {
            outermost = bounds.most[cell] > most ? cell : outermost;
            most = max_int(most, bounds.most[cell]);
        }
        if (outermost == 0) {
            break;
        }
        int centre = search_and_narrow(&bounds, &open, outermost);
        if (centre > 0 && bounds.longest < enough) {
            search_and_narrow(&bounds, &open, centre);
        }
    }
    return bounds.longest;
}
