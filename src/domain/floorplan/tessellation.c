#include "domain/floorplan/tessellation.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { ON_HULL = UINT16_MAX };
enum { TOP, RIGHT, BOTTOM, LEFT };

typedef struct site {
    int32_t x;
    int32_t y;
} site;

// Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, in positive order.
typedef struct triangulation {
    site sites[MAX_PLAN_CELLS];
    int edge_count;
    uint16_t origin[MAX_SIDES];
    uint16_t twin[MAX_SIDES];
    uint16_t queued[MAX_SIDES]; // Half-edges that may need a flip.
    bool is_queued[MAX_SIDES];
    int queued_count;
} triangulation;

static int next_edge(int edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static int previous_edge(int edge) {
    return edge % 3 == 0 ? edge + 2 : edge - 1;
}

static int turn(site a, site b, site c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static int64_t squared_distance(site a, site b) {
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

static bool is_in_circle(site a, site b, site c, site tested) {
    return squared_distance(a, tested) * turn(tested, b, c) +
               squared_distance(b, tested) * turn(tested, c, a) +
               squared_distance(c, tested) * turn(tested, a, b) >
           0;
}

static void queue_edge(triangulation *mesh, int edge) {
    if (!mesh->is_queued[edge]) {
        mesh->is_queued[edge] = true;
        mesh->queued[mesh->queued_count++] = (uint16_t)edge;
    }
}

static void join(triangulation *mesh, int edge, int twin) {
    mesh->twin[edge] = (uint16_t)twin;
    if (twin != ON_HULL) {
        mesh->twin[twin] = (uint16_t)edge;
        queue_edge(mesh, edge);
    }
}

static_assert(TOP == 0 && RIGHT == 1 && BOTTOM == 2 && LEFT == 3,
              "add_quadrilateral lists the sides clockwise from the top");
static_assert((int)MAX_SIDES < ON_HULL, "half-edges are stored in 16 bits");
static_assert(2 * MAX_OFFSET < STEPS_PER_SQUARE, "a point must stay inside its own square");

// Cuts the quadrilateral right of and below a point along its better diagonal, and gives the
// half-edges of its sides.
static void add_quadrilateral(triangulation *mesh, int first, int columns, int sides[4]) {
    const int corners[] = {first, first + 1, first + 1 + columns, first + columns};
    site a = mesh->sites[corners[0]];
    site b = mesh->sites[corners[1]];
    site c = mesh->sites[corners[2]];
    site d = mesh->sites[corners[3]];
    int start = turn(a, b, c) <= 0 || turn(a, c, d) <= 0 || is_in_circle(a, b, c, d);
    int base = mesh->edge_count;
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < 3; i++) {
            mesh->twin[mesh->edge_count] = ON_HULL;
            mesh->origin[mesh->edge_count++] = (uint16_t)corners[(start + 2 * half + i) % 4];
        }
        sides[(start + 2 * half) % 4] = base + 3 * half;
        sides[(start + 2 * half + 1) % 4] = base + 3 * half + 1;
    }
    mesh->twin[base + 2] = (uint16_t)(base + 5);
    mesh->twin[base + 5] = (uint16_t)(base + 2);
}

static void flip_if_needed(triangulation *mesh, int edge) {
    int twin = mesh->twin[edge];
    if (twin == ON_HULL) {
        return;
    }
    int before = previous_edge(edge);
    int before_twin = previous_edge(twin);
    uint16_t *origin = mesh->origin;
    if (!is_in_circle(mesh->sites[origin[edge]], mesh->sites[origin[twin]],
                      mesh->sites[origin[before]], mesh->sites[origin[before_twin]])) {
        return;
    }
    origin[edge] = origin[before_twin];
    origin[twin] = origin[before];
    int outer = mesh->twin[before];
    join(mesh, edge, mesh->twin[before_twin]);
    join(mesh, twin, outer);
    mesh->twin[before] = (uint16_t)before_twin;
    mesh->twin[before_twin] = (uint16_t)before;
    queue_edge(mesh, next_edge(edge));
    queue_edge(mesh, next_edge(twin));
}

static site site_of(const offset *offsets, int columns, int column, int row) {
    offset by = offsets[row * columns + column];
    return (site){column * STEPS_PER_SQUARE + STEPS_PER_SQUARE / 2 + by.x,
                  row * STEPS_PER_SQUARE + STEPS_PER_SQUARE / 2 + by.y};
}

static void triangulate(triangulation *mesh, const lattice *lattice, const offset *offsets) {
    int columns = lattice->columns;
    for (int row = 0; row < lattice->rows; row++) {
        for (int column = 0; column < columns; column++) {
            mesh->sites[row * columns + column] = site_of(offsets, columns, column, row);
        }
    }
    mesh->edge_count = mesh->queued_count = 0;
    memset(mesh->is_queued, 0, (size_t)6 * columns * lattice->rows);
    int above[MAX_LATTICE_SIDE] = {0};
    for (int row = 0; row + 1 < lattice->rows; row++) {
        int on_the_left = ON_HULL;
        for (int column = 0; column + 1 < columns; column++) {
            int sides[4];
            add_quadrilateral(mesh, row * columns + column, columns, sides);
            join(mesh, sides[TOP], row > 0 ? above[column] : ON_HULL);
            join(mesh, sides[LEFT], on_the_left);
            above[column] = sides[BOTTOM];
            on_the_left = sides[RIGHT];
        }
    }
    while (mesh->queued_count > 0) {
        int edge = mesh->queued[--mesh->queued_count];
        mesh->is_queued[edge] = false;
        flip_if_needed(mesh, edge);
    }
}

// Returns the centre of the circle through three sites. Each coordinate is one division of exact
// integers, so triangles on the same circle get the very same centre.
static point circle_centre(site a, site b, site c, double metres_per_step) {
    int64_t divisor = 2 * (int64_t)turn(a, b, c);
    int64_t to_b = squared_distance(a, b);
    int64_t to_c = squared_distance(a, c);
    int64_t x = a.x * divisor + (c.y - a.y) * to_b - (b.y - a.y) * to_c;
    int64_t y = a.y * divisor + (b.x - a.x) * to_c - (c.x - a.x) * to_b;
    return (point){(double)x / (double)divisor * metres_per_step,
                   (double)y / (double)divisor * metres_per_step};
}

static int root_of(const uint16_t *merged, int corner) {
    while (merged[corner] != corner) {
        corner = merged[corner];
    }
    return corner;
}

// Makes a corner of each triangle's circle centre. Neighbouring triangles with the same centre are
// joined in `merged`, a union-find forest.
static void find_corners(tessellation *cells, const triangulation *mesh, double metres_per_step,
                         uint16_t *merged) {
    for (int triangle = 0; 3 * triangle < mesh->edge_count; triangle++) {
        const uint16_t *origins = mesh->origin + 3 * triangle;
        point centre = circle_centre(mesh->sites[origins[0]], mesh->sites[origins[1]],
                                     mesh->sites[origins[2]], metres_per_step);
        cells->corners[triangle] = centre;
        merged[triangle] = (uint16_t)triangle;
        for (int i = 0; i < 3; i++) {
            int other = mesh->twin[3 * triangle + i] / 3;
            if (other < triangle && cells->corners[other].x == centre.x &&
                cells->corners[other].y == centre.y) {
                merged[root_of(merged, triangle)] = (uint16_t)root_of(merged, other);
            }
        }
    }
}

// Goes round a point from one of its half-edges, and returns the end of the cell's sides.
static cell_side *add_sides(tessellation *cells, const triangulation *mesh, const uint16_t *merged,
                            int first_edge, cell_side *side) {
    double area = 0;
    int edge = first_edge;
    int from = root_of(merged, mesh->twin[edge] / 3);
    do {
        int to = root_of(merged, edge / 3);
        point a = cells->corners[from];
        point b = cells->corners[to];
        *side = (cell_side){mesh->origin[mesh->twin[edge]], (uint16_t)from, (uint16_t)to,
                            sqrtf((float)((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y)))};
        side += from != to;
        area += a.x * b.y - a.y * b.x;
        from = to;
        edge = mesh->twin[previous_edge(edge)];
    } while (edge != first_edge);
    cells->areas[mesh->origin[edge]] = area / 2;
    return side;
}

static bool is_on_plot(const tessellation *cells, const lattice *lattice, const cell_side *side,
                       const cell_side *end) {
    const double slack = 1e-9;
    bool is_on = true;
    for (; side < end; side++) {
        point at = cells->corners[side->from];
        is_on &= fabs(2 * at.x - lattice->columns * lattice->square) <= lattice->plot.x + slack &&
                 fabs(2 * at.y - lattice->rows * lattice->square) <= lattice->plot.y + slack;
    }
    return is_on;
}

void tessellate(tessellation *cells, const lattice *lattice, const offset *offsets) {
    assert(lattice->columns >= 3 && lattice->columns <= MAX_LATTICE_SIDE);
    assert(lattice->rows >= 3 && lattice->rows <= MAX_LATTICE_SIDE);
    triangulation mesh;
    triangulate(&mesh, lattice, offsets);
    uint16_t merged[MAX_CORNERS];
    find_corners(cells, &mesh, lattice->square / STEPS_PER_SQUARE, merged);
    uint16_t leaving[MAX_PLAN_CELLS] = {0};
    for (int edge = 0; edge < mesh.edge_count; edge++) {
        leaving[mesh.origin[edge]] = (uint16_t)edge;
    }
    cell_side *end = cells->sides;
    cells->first_side[0] = 0;
    for (int row = 0, cell = 0; row < lattice->rows; row++) {
        for (int column = 0; column < lattice->columns; column++, cell++) {
            cells->areas[cell] = 0;
            if (!is_in_ring(lattice, column, row)) {
                cell_side *beyond = add_sides(cells, &mesh, merged, leaving[cell], end);
                end = is_on_plot(cells, lattice, end, beyond) ? beyond : end;
            }
            cells->first_side[cell + 1] = (uint16_t)(end - cells->sides);
        }
    }
}

point point_of_cell(const lattice *lattice, const offset *offsets, int cell) {
    site at = site_of(offsets, lattice->columns, cell % lattice->columns, cell / lattice->columns);
    return (point){at.x * lattice->square / STEPS_PER_SQUARE,
                   at.y * lattice->square / STEPS_PER_SQUARE};
}
