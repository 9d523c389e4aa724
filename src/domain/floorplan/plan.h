// A genome opened up with its tessellation, and what can be asked of it.
#pragma once

#include "domain/floorplan/floorplan.h"

/// The side between two cells. An opening that is not placed has two zeros.
typedef struct wall {
    uint16_t inside;
    uint16_t beyond;
} wall;

/// A genome holds these three arrays, each only as long as the specification needs.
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

/// A NULL genome gives an empty plan. It leaves `cells` to plan_tessellate.
void plan_unpack(plan *plan, const mlqd_domain *domain, const uint8_t *genome);
/// Rooms lose the cells that reach over the edge of the plot.
void plan_tessellate(plan *plan);
/// Both of those.
void plan_open(plan *plan, const mlqd_domain *domain, const uint8_t *genome);
void plan_pack(const plan *plan, uint8_t *genome);

static inline bool is_buildable(const plan *plan, int cell) {
    return plan->cells.first_side[cell] < plan->cells.first_side[cell + 1];
}

static inline bool is_free(const plan *plan, int cell) {
    return plan->owners[cell] == NO_ROOM && is_buildable(plan, cell);
}

void list_cells(const plan *plan, int room, cell_list *list);
double area_of(const plan *plan, const cell_list *list);
double area_precision(double area, double wanted);

/// Marks and lists the unmarked cells of the same owner that sides of this width lead to.
void flood_cells(const plan *plan, int start, float width, cell_marks marks, cell_list *reached);
int count_pieces(const plan *plan, const cell_list *room, float width);

/// The rooms that a room's cells meet along a side of at least this width.
room_set rooms_beside(const plan *plan, const cell_list *room, float width);

/// The empty cells that a pathway joins to the edge of the plot.
void mark_outside(const plan *plan, cell_marks outside);

/// NULL if the cells do not meet.
const cell_side *side_of_wall(const plan *plan, wall wall);

/// Whether opening number `index` may be in this side of a cell, leaving aside the other openings.
bool suits_opening(const plan *plan, int index, int cell, const cell_side *side,
                   const cell_marks outside);
/// Whether one of the first `count` openings is there.
bool is_wall_taken(const plan *plan, wall wall, int count);
bool is_well_placed(const plan *plan, int index, const cell_marks outside);
