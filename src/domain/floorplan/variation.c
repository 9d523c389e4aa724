// Random floor plans and mutation. A mutation damages the plan in one to MOST_DAMAGES random ways
// and then repairs it (repair.h).
#include "domain/floorplan/repair.h"

#include "base/numbers.h"

// SHIFT_POINTS and MOVE_POINTS change the tessellation, so they are applied before the others. A
// damage is drawn by its number, so reordering these changes the plans that a seed gives.
typedef enum damage {
    SHIFT_POINTS,
    MOVE_POINTS,
    DELETE_ROOM,
    EXPAND_UNSAFELY,
    EXPAND_SAFELY,
    ERODE,
    DELETE_OPENINGS,
    DAMAGES
} damage;

enum { MOST_DAMAGES = 3, MOST_MOVED_POINTS = 12, PATCH_REACH = 2, MOST_CELLS_CHANGED = 4 };

static int random_within(random_stream *random, int reach) {
    return (int)random_below(random, 2 * reach + 1) - reach;
}

static void place_point(plan *plan, int column, int row, int reach, random_stream *random) {
    if (!is_in_ring(&plan->spec->lattice, column, row)) {
        offset *at = &plan->offsets[row * plan->spec->lattice.columns + column];
        at->x = (int8_t)random_within(random, reach);
        at->y = (int8_t)random_within(random, reach);
    }
}

// Everything moves by a square. What leaves the plot is lost, and new points come in behind.
static void shift_points(plan *plan, random_stream *random) {
    const lattice *lattice = &plan->spec->lattice;
    const int steps[] = {1, -1, lattice->columns, -lattice->columns};
    int step = steps[random_below(random, COUNT_OF(steps))];
    int count = plan->spec->cell_count;
    for (int i = 0; i < count; i++) {
        int cell = step > 0 ? count - 1 - i : i;
        if (!is_ring_cell(lattice, cell)) {
            plan->owners[cell] = plan->owners[cell - step];
            plan->offsets[cell] = plan->offsets[cell - step];
        }
    }
    for (wall *at = plan->openings; at < plan->openings + plan->spec->opening_count; at++) {
        bool stays = at->inside > 0 && min_int(at->inside, at->beyond) + step >= 0 &&
                     max_int(at->inside, at->beyond) + step < count;
        *at = stays ? (wall){at->inside + step, at->beyond + step} : (wall){0};
    }
}

// Chance alone would hardly ever make a right angle, so half the time the points go to the middles
// of their squares.
static void move_points(plan *plan, random_stream *random) {
    const lattice *lattice = &plan->spec->lattice;
    int column = (int)random_below(random, lattice->columns);
    int row = (int)random_below(random, lattice->rows);
    int reach = random_below(random, 2) ? MAX_OFFSET : 0;
    for (uint32_t left = 1 + random_below(random, MOST_MOVED_POINTS); left > 0; left--) {
        int across = random_within(random, PATCH_REACH);
        int down = random_within(random, PATCH_REACH);
        place_point(plan, column + across, row + down, reach, random);
    }
}

static void damage_room(plan *plan, damage damage, random_stream *random) {
    int room = 1 + (int)random_below(random, plan->spec->room_count);
    cell_list cells;
    list_cells(plan, room, &cells);
    double area = area_of(plan, &cells);
    double square = plan->spec->lattice.square;
    double change = (1 + random_below(random, MOST_CELLS_CHANGED)) * square * square;
    if (damage == DELETE_ROOM) {
        for (int i = 0; i < cells.count; i++) {
            plan->owners[cells.cells[i]] = NO_ROOM;
        }
    } else if (damage == ERODE) {
        erode_room(plan, room, area - change, 0, random);
    } else {
        grow_room(plan, room, area + change, damage == EXPAND_UNSAFELY, random);
    }
}

static void delete_openings(plan *plan, random_stream *random) {
    for (int i = 0; i < plan->spec->opening_count; i++) {
        plan->openings[i] = random_below(random, 4) ? plan->openings[i] : (wall){0};
    }
}

void mutate_plan(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    plan plan;
    plan_unpack(&plan, domain, genome);
    damage damages[MOST_DAMAGES];
    int count = 1 + (int)random_below(random, MOST_DAMAGES);
    for (int i = 0; i < count; i++) {
        damages[i] = (damage)random_below(random, DAMAGES);
        if (damages[i] == SHIFT_POINTS) {
            shift_points(&plan, random);
        } else if (damages[i] == MOVE_POINTS) {
            move_points(&plan, random);
        }
    }
    plan_tessellate(&plan);
    for (int i = 0; i < count; i++) {
        if (damages[i] == DELETE_OPENINGS) {
            delete_openings(&plan, random);
        } else if (damages[i] != SHIFT_POINTS && damages[i] != MOVE_POINTS) {
            damage_room(&plan, damages[i], random);
        }
    }
    repair_plan(&plan, random);
    plan_pack(&plan, genome);
}

// Each plan draws its own disorder, so its points lie somewhere between a square grid and fully
// random. Repair then adds all the rooms.
void randomize_plan(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    plan plan;
    plan_unpack(&plan, domain, NULL);
    float disorder = random_unit(random);
    for (int row = 0; row < plan.spec->lattice.rows; row++) {
        for (int column = 0; column < plan.spec->lattice.columns; column++) {
            place_point(&plan, column, row, random_unit(random) < disorder ? MAX_OFFSET : 0,
                        random);
        }
    }
    plan_tessellate(&plan);
    repair_plan(&plan, random);
    plan_pack(&plan, genome);
}
