// A plan is a floor plan's genome, unpacked, together with its tessellation. Each cell has a point,
// placed by `offsets`, and a room in `owners`. Each opening of the specification has a wall. After
// a change to `offsets`, call plan_tessellate before anything that uses `cells`.
#pragma once

#include "domain/floorplan/floorplan.h"

/// The side between two cells. An opening that is not placed has two zeros.
typedef struct wall {
    uint16_t inside;
    uint16_t beyond;
} wall;

/// A genome holds `offsets`, `owners` and `openings`, each only as long as the specification needs.
typedef struct plan {
    const floorplan_domain *spec;
    offset offsets[MAX_PLAN_CELLS];
    uint8_t owners[MAX_PLAN_CELLS];
    wall openings[MAX_OPENINGS];
    tessellation cells;
} plan;

typedef struct cell_list {
    int count;
    uint16_t cells[MAX_PLAN_CELLS];
} cell_list;

typedef bool cell_marks[MAX_PLAN_CELLS];

size_t plan_genome_size(const floorplan_domain *spec);

/// Unpacks a genome, or makes an empty plan if it is NULL. It leaves `cells` to plan_tessellate.
void plan_unpack(plan *plan, const mlqd_domain *domain, const uint8_t *genome);
/// Computes `cells`. A room loses any cell that now reaches over the edge of the plot.
void plan_tessellate(plan *plan);
/// Calls plan_unpack and then plan_tessellate.
void plan_open(plan *plan, const mlqd_domain *domain, const uint8_t *genome);
void plan_pack(const plan *plan, uint8_t *genome);

/// Returns whether the cell lies wholly on the plot. Only such cells have sides.
static inline bool is_buildable(const plan *plan, int cell) {
    return plan->cells.first_side[cell] < plan->cells.first_side[cell + 1];
}

static inline bool is_free(const plan *plan, int cell) {
    return plan->owners[cell] == NO_ROOM && is_buildable(plan, cell);
}

void list_cells(const plan *plan, int room, cell_list *list);
double area_of(const plan *plan, const cell_list *list);
/// Returns the smaller of the two areas divided by the larger.
double area_precision(double area, double wanted);

/// Marks and lists `start` and the unmarked cells of the same owner that it leads to, through sides
/// of at least this width.
void flood_cells(const plan *plan, int start, float width, cell_marks marks, cell_list *reached);
int count_pieces(const plan *plan, const cell_list *room, float width);

/// Returns the owners of the cells that these cells meet along a side of at least this width.
room_set rooms_beside(const plan *plan, const cell_list *room, float width);

/// Marks the outside: the cells that are not buildable, and the empty ones that a pathway joins to
/// them.
void mark_outside(const plan *plan, cell_marks outside);

/// Returns the side that the wall's two cells share, or NULL if they do not meet.
const cell_side *side_of_wall(const plan *plan, wall wall);

/// Returns whether opening number `index` may be in this side of a cell, leaving aside the other
/// openings.
bool suits_opening(const plan *plan, int index, int cell, const cell_side *side,
                   const cell_marks outside);
/// Returns whether one of the first `count` openings is in this wall.
bool is_wall_taken(const plan *plan, wall wall, int count);
/// Returns whether an opening is in a wall that suits it and that no earlier opening has.
bool is_well_placed(const plan *plan, int index, const cell_marks outside);
