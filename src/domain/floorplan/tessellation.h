// The Voronoi cells of points that each stay within their own square of a lattice. That lets the
// Delaunay triangulation start from the lattice's and need only a few flips, all in exact integers.
#pragma once

#include "domain/canvas.h"

#include <stdbool.h>

enum { MAX_LATTICE_SIDE = 32, MAX_PLAN_CELLS = MAX_LATTICE_SIDE * MAX_LATTICE_SIDE };
enum { MAX_CORNERS = 2 * MAX_PLAN_CELLS, MAX_SIDES = 3 * MAX_CORNERS };

/// A square of the lattice is STEPS_PER_SQUARE wide, and a point is at most MAX_OFFSET from its
/// middle.
enum { STEPS_PER_SQUARE = 32, MAX_OFFSET = 14 };

/// The plot lies in the middle of the lattice. The outer ring of points lies outside it, and has no
/// offsets. A cell that reaches over the edge of the plot is given no sides.
typedef struct lattice {
    int columns;
    int rows;
    double square; ///< Its side in metres.
    point plot;    ///< Width and depth.
} lattice;

typedef struct offset {
    int8_t x;
    int8_t y;
} offset;

typedef struct cell_side {
    uint16_t neighbour;
    /// `from` and `to` index `corners`. Sides that meet at one place use the same index.
    uint16_t from;
    uint16_t to;
    float length; ///< It is never 0.
} cell_side;

/// The cells' shapes, in metres from the top left corner of the lattice.
typedef struct tessellation {
    point corners[MAX_CORNERS];
    double areas[MAX_PLAN_CELLS];
    uint16_t first_side[MAX_PLAN_CELLS + 1];
    cell_side sides[MAX_SIDES]; ///< Each cell's sides are together, clockwise as drawn.
} tessellation;

void tessellate(tessellation *cells, const lattice *lattice, const offset *offsets);

point point_of_cell(const lattice *lattice, const offset *offsets, int cell);

static inline bool is_in_ring(const lattice *lattice, int column, int row) {
    return column <= 0 || row <= 0 || column >= lattice->columns - 1 || row >= lattice->rows - 1;
}

static inline bool is_ring_cell(const lattice *lattice, int cell) {
    return is_in_ring(lattice, cell % lattice->columns, cell / lattice->columns);
}

// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot have them.
#define FOR_EACH_SIDE(side, tessellation, cell)                                                    \
    for (const cell_side *side = (tessellation)->sides + (tessellation)->first_side[cell];         \
         (side) < (tessellation)->sides + (tessellation)->first_side[(cell) + 1]; (side)++)
// NOLINTEND(bugprone-macro-parentheses)
