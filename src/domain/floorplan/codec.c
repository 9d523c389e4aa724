// A plan as JSON and as text. The points and the openings' cells are the plan; areas, outlines and
// ends follow from them, and are not read back.
#include "domain/floorplan/plan.h"

#include "base/json_input.h"

#include <math.h>
#include <stdlib.h>

static const char *const kind_names[] = {
    [DOOR] = "door", [ENTRANCE] = "entrance", [WINDOW] = "window"};

static bool check(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome) {
    plan plan;
    plan_unpack(&plan, domain, genome);
    const floorplan_domain *spec = plan.spec;
    for (int cell = 0; cell < spec->cell_count; cell++) {
        bool in_ring = is_ring_cell(&spec->lattice, cell);
        int reach = in_ring ? 0 : MAX_OFFSET;
        if (abs(plan.offsets[cell].x) > reach || abs(plan.offsets[cell].y) > reach) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "point %d is too far from its place", cell);
        }
        if (plan.owners[cell] > (in_ring ? NO_ROOM : spec->room_count)) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "cell %d cannot belong to room %d", cell,
                             plan.owners[cell]);
        }
    }
    for (int i = 0; i < spec->opening_count; i++) {
        if (plan.openings[i].inside >= spec->cell_count ||
            plan.openings[i].beyond >= spec->cell_count) {
            return FAIL_WITH(context, MLQD_BAD_INPUT,
                             "opening %d is beside a cell that is not there", i);
        }
    }
    return true;
}

static json_t *point_json(point at) {
    return json_pack("[ff]", at.x, at.y);
}

// Returns the next wall of a room's outline, and moves *cell to the cell that has it. It finds that
// wall by turning about the corner through the room's own cells.
static const cell_side *next_wall(const plan *plan, int *cell, const cell_side *wall) {
    for (;;) {
        const cell_side *next = wall;
        FOR_EACH_SIDE(side, &plan->cells, *cell) {
            next = side->from == wall->to ? side : next;
        }
        if (plan->owners[next->neighbour] != plan->owners[*cell]) {
            return next;
        }
        *cell = next->neighbour;
    }
}

static json_t *outline_json(const plan *plan, const cell_list *room) {
    json_t *rings = json_array();
    bool is_traced[MAX_SIDES] = {0};
    for (int i = 0; i < room->count; i++) {
        FOR_EACH_SIDE(first, &plan->cells, room->cells[i]) {
            int cell = room->cells[i];
            if (plan->owners[first->neighbour] == plan->owners[cell] ||
                is_traced[first - plan->cells.sides]) {
                continue;
            }
            json_t *ring = json_array();
            for (const cell_side *wall = first; !is_traced[wall - plan->cells.sides];
                 wall = next_wall(plan, &cell, wall)) {
                is_traced[wall - plan->cells.sides] = true;
                json_array_append_new(ring, point_json(plan->cells.corners[wall->from]));
            }
            json_array_append_new(rings, ring);
        }
    }
    return rings;
}

static json_t *opening_json(const plan *plan, int index) {
    const opening *opening = &plan->spec->openings[index];
    const room *rooms = plan->spec->rooms;
    wall wall = plan->openings[index];
    const cell_side *side = side_of_wall(plan, wall);
    json_t *ends = side ? json_pack("[oo]", point_json(plan->cells.corners[side->from]),
                                    point_json(plan->cells.corners[side->to]))
                        : json_null();
    return json_pack("{ss ss ss* s[ii] so}", "kind", kind_names[opening->kind], "room",
                     rooms[opening->room].name, "to",
                     opening->other ? rooms[opening->other].name : NULL, "cells", wall.inside,
                     wall.beyond, "wall", ends);
}

static json_t *to_json(const mlqd_domain *domain, const uint8_t *genome) {
    plan plan;
    plan_unpack(&plan, domain, genome);
    const floorplan_domain *spec = plan.spec;
    json_t *points = json_array();
    for (int cell = 0; cell < spec->cell_count; cell++) {
        point at = point_of_cell(&spec->lattice, plan.offsets, cell);
        json_array_append_new(points, json_pack("[ffi]", at.x, at.y, plan.owners[cell]));
    }
    plan_tessellate(&plan);
    json_t *rooms = json_array();
    for (int room = 1; room <= spec->room_count; room++) {
        cell_list cells;
        list_cells(&plan, room, &cells);
        json_array_append_new(rooms, json_pack("{ss sf so}", "name", spec->rooms[room].name, "area",
                                               area_of(&plan, &cells), "outline",
                                               outline_json(&plan, &cells)));
    }
    json_t *openings = json_array();
    for (int i = 0; i < spec->opening_count; i++) {
        json_array_append_new(openings, opening_json(&plan, i));
    }
    return json_pack("{so so so}", "rooms", rooms, "openings", openings, "points", points);
}

static bool read_point(mlqd_context *context, plan *plan, int cell, json_t *entry) {
    point at = {0};
    json_int_t owner = 0;
    point home = point_of_cell(&plan->spec->lattice, plan->offsets, cell);
    if (json_unpack(entry, "[FFI!]", &at.x, &at.y, &owner) != 0 || owner < 0 || owner > MAX_ROOMS) {
        return FAIL_WITH(context, MLQD_BAD_INPUT, "points[%d] must be x, y and a room's number",
                         cell);
    }
    double steps = STEPS_PER_SQUARE / plan->spec->lattice.square;
    plan->offsets[cell] =
        (offset){(int8_t)lround(fmin(INT8_MAX, fmax(INT8_MIN, (at.x - home.x) * steps))),
                 (int8_t)lround(fmin(INT8_MAX, fmax(INT8_MIN, (at.y - home.y) * steps)))};
    plan->owners[cell] = (uint8_t)owner;
    return true;
}

static bool read_opening(mlqd_context *context, plan *plan, int index, json_t *entry) {
    json_int_t inside = 0;
    json_int_t beyond = 0;
    bool ok = json_unpack(entry, "{s[II!]}", "cells", &inside, &beyond) == 0 && inside >= 0 &&
              beyond >= 0 && inside < MAX_PLAN_CELLS && beyond < MAX_PLAN_CELLS;
    plan->openings[index] = (wall){(uint16_t)inside, (uint16_t)beyond};
    return ok || FAIL_WITH(context, MLQD_BAD_INPUT,
                           "openings[%d] needs \"cells\", the numbers of two points", index);
}

static bool from_json(mlqd_context *context, const mlqd_domain *domain, json_t *object,
                      uint8_t *genome) {
    plan plan;
    plan_unpack(&plan, domain, NULL);
    const floorplan_domain *spec = plan.spec;
    bool ok = check_list(context, object, "points", spec->cell_count, spec->cell_count) &&
              check_list(context, object, "openings", spec->opening_count, spec->opening_count);
    for (int i = 0; ok && i < spec->cell_count; i++) {
        ok = read_point(context, &plan, i, json_array_get(json_object_get(object, "points"), i));
    }
    for (int i = 0; ok && i < spec->opening_count; i++) {
        ok =
            read_opening(context, &plan, i, json_array_get(json_object_get(object, "openings"), i));
    }
    plan_pack(&plan, genome);
    return ok;
}

static void print(const mlqd_domain *domain, const uint8_t *genome, FILE *stream) {
    plan plan;
    plan_open(&plan, domain, genome);
    for (int room = 1; room <= plan.spec->room_count; room++) {
        cell_list cells;
        list_cells(&plan, room, &cells);
        fprintf(stream, "%6.1f m2  %-20s\n", area_of(&plan, &cells), plan.spec->rooms[room].name);
    }
}

const genome_codec floorplan_codec = {check, to_json, from_json, print};
