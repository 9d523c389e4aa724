#include "domain/floorplan/repair.h"

#include "base/numbers.h"

#include <assert.h>
#include <string.h>

// A room grows into the best fitting of a few random cells. Their number is drawn from 1 to this,
// so that some rooms grow compact and some ragged.
enum { MOST_CANDIDATES = 8, UNREACHED = UINT16_MAX };

// Repair resizes a room only if its area_precision is below this, and leaves the rest to evolution.
static const double close_enough = 0.8;

typedef struct frontier {
    int count;
    uint16_t cells[MAX_SIDES]; // A cell is there once for each side that leads to it.
} frontier;

static void extend(frontier *frontier, const plan *plan, int cell) {
    FOR_EACH_SIDE(side, &plan->cells, cell) {
        if (side->length >= PATHWAY_WIDTH && is_buildable(plan, side->neighbour) &&
            plan->owners[side->neighbour] != plan->owners[cell]) {
            frontier->cells[frontier->count++] = side->neighbour;
        }
    }
}

// Returns the share of a cell's perimeter that lies along a room.
static float contact(const plan *plan, int cell, int room) {
    float along = 0;
    float all = 0;
    FOR_EACH_SIDE(side, &plan->cells, cell) {
        along += plan->owners[side->neighbour] == room ? side->length : 0;
        all += side->length;
    }
    return along / all;
}

// Draws `candidates` of the cells at random. It returns the index of the one with the most contact
// if `sign` is 1, or with the least if it is -1.
static uint32_t pick_by_contact(const plan *plan, const uint16_t *cells, int count, int room,
                                int candidates, float sign, random_stream *random) {
    uint32_t best = 0;
    float most = -2;
    while (candidates-- > 0) {
        uint32_t pick = random_below(random, count);
        float merit = sign * contact(plan, cells[pick], room);
        best = merit > most ? pick : best;
        most = merit > most ? merit : most;
    }
    return best;
}

void grow_room(plan *plan, int room, double area, bool takes_from_others, random_stream *random) {
    assert(room != NO_ROOM && room <= plan->spec->room_count);
    cell_list cells;
    list_cells(plan, room, &cells);
    frontier frontier;
    frontier.count = 0;
    for (int i = 0; i < cells.count; i++) {
        extend(&frontier, plan, cells.cells[i]);
    }
    int candidates = 1 + (int)random_below(random, MOST_CANDIDATES);
    for (double lacking = area - area_of(plan, &cells); frontier.count > 0;) {
        uint32_t pick =
            pick_by_contact(plan, frontier.cells, frontier.count, room, candidates, 1, random);
        int cell = frontier.cells[pick];
        frontier.cells[pick] = frontier.cells[--frontier.count];
        if (plan->owners[cell] == room || (plan->owners[cell] != NO_ROOM && !takes_from_others)) {
            continue;
        }
        if (plan->cells.areas[cell] > 2 * lacking) {
            return;
        }
        plan->owners[cell] = (uint8_t)room;
        lacking -= plan->cells.areas[cell];
        extend(&frontier, plan, cell);
    }
}

void erode_room(plan *plan, int room, double area, room_set kept, random_stream *random) {
    assert(room != NO_ROOM && room <= plan->spec->room_count);
    cell_list cells;
    list_cells(plan, room, &cells);
    kept &= rooms_beside(plan, &cells, OPENING_WIDTH);
    double excess = area_of(plan, &cells) - area;
    int candidates = 1 + (int)random_below(random, MOST_CANDIDATES);
    for (int tries = cells.count; tries > 0 && cells.count > 1 && excess > 0; tries--) {
        uint32_t pick =
            pick_by_contact(plan, cells.cells, cells.count, room, candidates, -1, random);
        uint16_t cell = cells.cells[pick];
        if (plan->cells.areas[cell] > 2 * excess || contact(plan, cell, room) == 1) {
            continue;
        }
        plan->owners[cell] = NO_ROOM;
        cells.cells[pick] = cells.cells[--cells.count];
        if (count_pieces(plan, &cells, PATHWAY_WIDTH) == 1 &&
            (rooms_beside(plan, &cells, OPENING_WIDTH) & kept) == kept) {
            excess -= plan->cells.areas[cell];
        } else {
            plan->owners[cell] = (uint8_t)room;
            cells.cells[cells.count++] = cell;
        }
    }
}

// Starts a room in a free cell beside as many of its partners as possible, or else beside any room,
// or else in the middle, and grows it to its area.
static void add_room(plan *plan, int room, random_stream *random) {
    const floorplan_domain *spec = plan->spec;
    int middle = spec->lattice.rows / 2 * spec->lattice.columns + spec->lattice.columns / 2;
    int best = -1;
    int chosen = 0;
    uint32_t ties = 0;
    for (int cell = 0; cell < spec->cell_count; cell++) {
        if (!is_free(plan, cell)) {
            continue;
        }
        room_set beside = 0;
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            beside |= (room_set)(side->length >= OPENING_WIDTH) << plan->owners[side->neighbour];
        }
        int merit = 2 * __builtin_popcount(beside & spec->rooms[room].partners) +
                    (beside > only_room(NO_ROOM) || cell == middle);
        ties = merit > best ? 1 : ties + (merit == best);
        if (merit > best || (merit == best && merit > 0 && random_below(random, ties) == 0)) {
            best = merit;
            chosen = cell;
        }
    }
    if (best >= 0) {
        plan->owners[chosen] = (uint8_t)room;
        grow_room(plan, room, spec->rooms[room].area, false, random);
    }
}

// Adds the rooms that have no cells. Those with the most doors to placed rooms come first, and then
// those with the most doors.
static void add_missing_rooms(plan *plan, random_stream *random) {
    const floorplan_domain *spec = plan->spec;
    room_set placed = 0;
    for (int cell = 0; cell < spec->cell_count; cell++) {
        placed |= only_room(plan->owners[cell]);
    }
    for (;;) {
        int next = NO_ROOM;
        int best = -1;
        for (int room = 1; room <= spec->room_count; room++) {
            room_set partners = spec->rooms[room].partners;
            int merit =
                MAX_ROOMS * __builtin_popcount(partners & placed) + __builtin_popcount(partners);
            if (!(placed & only_room(room)) && merit > best) {
                best = merit;
                next = room;
            }
        }
        if (next == NO_ROOM) {
            return;
        }
        add_room(plan, next, random);
        placed |= only_room(next);
    }
}

// Extends the room that owns the cells in `from` by the shortest run of free cells that reaches
// room `goal`, outside `from`, along a side of this width. It returns false if there is no such
// run. The list becomes the search's queue, and so grows.
static bool reach_for(plan *plan, cell_list *from, int goal, float width) {
    assert(from->count > 0);
    int room = plan->owners[from->cells[0]];
    uint16_t came_from[MAX_PLAN_CELLS];
    memset(came_from, UINT8_MAX, plan->spec->cell_count * sizeof *came_from);
    for (int i = 0; i < from->count; i++) {
        came_from[from->cells[i]] = from->cells[i];
    }
    for (int i = 0; i < from->count; i++) {
        int cell = from->cells[i];
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            if (came_from[side->neighbour] != UNREACHED || side->length < PATHWAY_WIDTH) {
                continue;
            }
            if (plan->owners[side->neighbour] == goal && side->length >= width) {
                for (; plan->owners[cell] == NO_ROOM; cell = came_from[cell]) {
                    plan->owners[cell] = (uint8_t)room;
                }
                return true;
            }
            if (is_free(plan, side->neighbour)) {
                came_from[side->neighbour] = (uint16_t)cell;
                from->cells[from->count++] = side->neighbour;
            }
        }
    }
    return false;
}

// Makes a room one piece, by joining its smallest piece to another, or else giving that up, until
// one is left.
static void reconnect(plan *plan, int room) {
    for (;;) {
        cell_list cells;
        cell_list piece;
        list_cells(plan, room, &cells);
        cell_marks marks = {0};
        int smallest = cells.count;
        int start = 0;
        for (int i = 0; i < cells.count; i++) {
            if (!marks[cells.cells[i]]) {
                flood_cells(plan, cells.cells[i], PATHWAY_WIDTH, marks, &piece);
                start = piece.count < smallest ? cells.cells[i] : start;
                smallest = min_int(smallest, piece.count);
            }
        }
        if (smallest == cells.count) {
            return;
        }
        flood_cells(plan, start, PATHWAY_WIDTH, memset(marks, 0, sizeof marks), &piece);
        if (!reach_for(plan, &piece, room, PATHWAY_WIDTH)) {
            for (int i = 0; i < smallest; i++) {
                plan->owners[piece.cells[i]] = NO_ROOM;
            }
        }
    }
}

static void bring_together(plan *plan, const opening *door, random_stream *random) {
    cell_list cells;
    list_cells(plan, door->room, &cells);
    if (cells.count == 0 || rooms_beside(plan, &cells, OPENING_WIDTH) & only_room(door->other)) {
        return;
    }
    bool other_moves = random_below(random, 2);
    list_cells(plan, other_moves ? door->other : door->room, &cells);
    if (cells.count > 0) {
        reach_for(plan, &cells, other_moves ? door->room : door->other, OPENING_WIDTH);
    }
}

static void resize(plan *plan, int index, random_stream *random) {
    const room *room = &plan->spec->rooms[index];
    cell_list cells;
    list_cells(plan, index, &cells);
    double area = area_of(plan, &cells);
    if (area < room->area * close_enough) {
        grow_room(plan, index, room->area, false, random);
    } else if (area > room->area / close_enough) {
        erode_room(plan, index, room->area, room->partners, random);
    }
}

static void place_opening(plan *plan, int index, const cell_marks outside, random_stream *random) {
    cell_list cells;
    list_cells(plan, plan->spec->openings[index].room, &cells);
    wall chosen = {0};
    uint32_t choices = 0;
    for (int i = 0; i < cells.count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, cells.cells[i]) {
            wall wall = {cells.cells[i], side->neighbour};
            if (suits_opening(plan, index, wall.inside, side, outside) &&
                !is_wall_taken(plan, wall, plan->spec->opening_count) &&
                random_below(random, ++choices) == 0) {
                chosen = wall;
            }
        }
    }
    plan->openings[index] = chosen;
}

void repair_openings(plan *plan, random_stream *random) {
    cell_marks outside;
    mark_outside(plan, outside);
    for (int i = 0; i < plan->spec->opening_count; i++) {
        plan->openings[i] = is_well_placed(plan, i, outside) ? plan->openings[i] : (wall){0};
    }
    for (int i = 0; i < plan->spec->opening_count; i++) {
        if (plan->openings[i].inside == 0) {
            place_opening(plan, i, outside, random);
        }
    }
}

void repair_plan(plan *plan, random_stream *random) {
    const floorplan_domain *spec = plan->spec;
    add_missing_rooms(plan, random);
    for (int room = 1; room <= spec->room_count; room++) {
        reconnect(plan, room);
    }
    for (const opening *door = spec->openings; door < spec->openings + spec->opening_count;
         door++) {
        if (door->kind == DOOR) {
            bring_together(plan, door, random);
        }
    }
    for (int room = 1; room <= spec->room_count; room++) {
        resize(plan, room, random);
    }
    repair_openings(plan, random);
}
