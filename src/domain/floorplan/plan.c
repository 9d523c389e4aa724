#include "domain/floorplan/plan.h"

#include <assert.h>
#include <endian.h>
#include <string.h>

static_assert(NO_ROOM == 0, "rooms count from 1, and saved genomes have 0 for an empty cell");
static_assert(MAX_ROOMS < 8 * sizeof(room_set),
              "a room_set has a bit for each room and for NO_ROOM");
static_assert(sizeof(offset) == 2 && sizeof(wall) == 4,
              "saved genomes hold these structs byte for byte");

size_t plan_genome_size(const floorplan_domain *spec) {
    return spec->cell_count * (sizeof(offset) + 1) + spec->opening_count * sizeof(wall);
}

void plan_unpack(plan *plan, const mlqd_domain *domain, const uint8_t *genome) {
    static const uint8_t empty[sizeof plan->offsets + sizeof plan->owners + sizeof plan->openings];
    plan->spec = as_floorplan(domain);
    size_t count = (size_t)plan->spec->cell_count;
    genome = genome ? genome : empty;
    memcpy(plan->offsets, genome, count * sizeof(offset));
    memcpy(plan->owners, genome + count * sizeof(offset), count);
    memcpy(plan->openings, genome + count * (sizeof(offset) + 1),
           plan->spec->opening_count * sizeof(wall));
    for (wall *at = plan->openings; at < plan->openings + plan->spec->opening_count; at++) {
        *at = (wall){le16toh(at->inside), le16toh(at->beyond)};
    }
}

void plan_tessellate(plan *plan) {
    assert(plan->spec->cell_count == plan->spec->lattice.columns * plan->spec->lattice.rows);
    tessellate(&plan->cells, &plan->spec->lattice, plan->offsets);
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        plan->owners[cell] = is_buildable(plan, cell) ? plan->owners[cell] : NO_ROOM;
    }
}

void plan_open(plan *plan, const mlqd_domain *domain, const uint8_t *genome) {
    plan_unpack(plan, domain, genome);
    plan_tessellate(plan);
}

void plan_pack(const plan *plan, uint8_t *genome) {
    size_t count = (size_t)plan->spec->cell_count;
    genome = mempcpy(mempcpy(genome, plan->offsets, count * sizeof(offset)), plan->owners, count);
    for (const wall *at = plan->openings; at < plan->openings + plan->spec->opening_count; at++) {
        genome = mempcpy(genome, &(wall){htole16(at->inside), htole16(at->beyond)}, sizeof(wall));
    }
}

void list_cells(const plan *plan, int room, cell_list *list) {
    const uint8_t *end = plan->owners + plan->spec->cell_count;
    list->count = 0;
    for (const uint8_t *at = plan->owners; (at = memchr(at, room, end - at)); at++) {
        list->cells[list->count++] = (uint16_t)(at - plan->owners);
    }
}

double area_of(const plan *plan, const cell_list *list) {
    double area = 0;
    for (int i = 0; i < list->count; i++) {
        area += plan->cells.areas[list->cells[i]];
    }
    return area;
}

double area_precision(double area, double wanted) {
    return area < wanted ? area / wanted : wanted / area;
}

void flood_cells(const plan *plan, int start, float width, cell_marks marks, cell_list *reached) {
    int owner = plan->owners[start];
    int count = 1;
    reached->cells[0] = (uint16_t)start;
    marks[start] = true;
    for (int i = 0; i < count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, reached->cells[i]) {
            if (plan->owners[side->neighbour] == owner && !marks[side->neighbour] &&
                side->length >= width) {
                marks[side->neighbour] = true;
                reached->cells[count++] = side->neighbour;
            }
        }
    }
    reached->count = count;
}

int count_pieces(const plan *plan, const cell_list *room, float width) {
    cell_marks marks = {0};
    cell_list piece;
    int count = 0;
    for (int i = 0; i < room->count; i++) {
        if (!marks[room->cells[i]]) {
            flood_cells(plan, room->cells[i], width, marks, &piece);
            count++;
        }
    }
    return count;
}

room_set rooms_beside(const plan *plan, const cell_list *room, float width) {
    room_set found = 0;
    for (int i = 0; i < room->count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, room->cells[i]) {
            found |= (room_set)(side->length >= width) << plan->owners[side->neighbour];
        }
    }
    return found;
}

void mark_outside(const plan *plan, cell_marks outside) {
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        outside[cell] = !is_buildable(plan, cell);
    }
    cell_list reached;
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            if (outside[cell] || plan->owners[cell] != NO_ROOM) {
                break;
            }
            if (outside[side->neighbour] && side->length >= PATHWAY_WIDTH) {
                flood_cells(plan, cell, PATHWAY_WIDTH, outside, &reached);
            }
        }
    }
}

const cell_side *side_of_wall(const plan *plan, wall wall) {
    FOR_EACH_SIDE(side, &plan->cells, wall.inside) {
        if (side->neighbour == wall.beyond) {
            return side;
        }
    }
    return NULL;
}

bool suits_opening(const plan *plan, int index, int cell, const cell_side *side,
                   const cell_marks outside) {
    const opening *wanted = &plan->spec->openings[index];
    int beyond = plan->owners[side->neighbour];
    if (plan->owners[cell] != wanted->room || side->length < OPENING_WIDTH) {
        return false;
    }
    return wanted->kind == DOOR
               ? beyond == wanted->other
               : outside[side->neighbour] ||
                     (wanted->kind == WINDOW && plan->spec->rooms[beyond].is_exterior);
}

bool is_wall_taken(const plan *plan, wall wall, int count) {
    for (const struct wall *at = plan->openings; at < plan->openings + count; at++) {
        if ((at->inside == wall.inside && at->beyond == wall.beyond) ||
            (at->inside == wall.beyond && at->beyond == wall.inside)) {
            return true;
        }
    }
    return false;
}

bool is_well_placed(const plan *plan, int index, const cell_marks outside) {
    assert(index >= 0 && index < plan->spec->opening_count);
    wall wall = plan->openings[index];
    const cell_side *side = side_of_wall(plan, wall);
    return side && suits_opening(plan, index, wall.inside, side, outside) &&
           !is_wall_taken(plan, wall, index);
}
