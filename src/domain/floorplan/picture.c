// A plan as an architect would draw it. Sizes are in metres.
#include "domain/floorplan/plan.h"

#include <math.h>
#include <string.h>

enum { MOST_CELL_CORNERS = 32, ARC_POINTS = 9 };

static const uint32_t paper = 0xFDFCF9;
static const uint32_t land = 0xF5F3EC;
static const uint32_t ink = 0x33302C;
static const uint32_t railing = 0x7C9470;
static const uint32_t glass = 0x8EC9EE;
static const uint32_t entrance = 0xC2410C;
static const uint32_t soft_ink = 0x67625A;

static const double outer_wall = 0.2;
static const double inner_wall = 0.11;
static const double thin_line = 0.035;

static point between(point a, point b, double share) {
    return (point){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

static bool is_indoors(const plan *plan, int cell) {
    return plan->owners[cell] != NO_ROOM && !plan->spec->rooms[plan->owners[cell]].is_exterior;
}

static void draw_floors(const plan *plan, canvas *canvas) {
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        point corners[MOST_CELL_CORNERS];
        int count = 0;
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            corners[count++] = plan->cells.corners[side->from];
        }
        if (plan->owners[cell] != NO_ROOM) {
            canvas->polygon(canvas, corners, count, plan->spec->rooms[plan->owners[cell]].colour);
        }
    }
}

// Draws the edges of rooms: the railings, which have no indoor room on either side, if `railings`,
// and otherwise the walls.
static void draw_edges(const plan *plan, canvas *canvas, bool railings) {
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            int indoors = is_indoors(plan, cell) + is_indoors(plan, side->neighbour);
            const double widths[] = {2 * thin_line, outer_wall, inner_wall};
            point ends[] = {plan->cells.corners[side->from], plan->cells.corners[side->to]};
            if (plan->owners[cell] > plan->owners[side->neighbour] && railings == (indoors == 0)) {
                canvas->line(canvas, ends, 2, widths[indoors], railings ? railing : ink);
            }
        }
    }
}

static void draw_bar(canvas *canvas, point a, point b, point across, double width,
                     uint32_t colour) {
    point half = {across.x * width / 2, across.y * width / 2};
    point corners[] = {{a.x + half.x, a.y + half.y},
                       {b.x + half.x, b.y + half.y},
                       {b.x - half.x, b.y - half.y},
                       {a.x - half.x, a.y - half.y}};
    canvas->polygon(canvas, corners, 4, colour);
}

// A door swings into the larger of its rooms, where it is least in the way.
static void draw_opening(const plan *plan, canvas *canvas, int index) {
    const opening *opening = &plan->spec->openings[index];
    const room *rooms = plan->spec->rooms;
    const cell_side *side = side_of_wall(plan, plan->openings[index]);
    point from = plan->cells.corners[side->from];
    point to = plan->cells.corners[side->to];
    double width = OPENING_WIDTH - inner_wall;
    point hinge = between(from, to, 0.5 - width / side->length / 2);
    point latch = between(from, to, 0.5 + width / side->length / 2);
    point along = {(to.x - from.x) / side->length, (to.y - from.y) / side->length};
    bool swings_out = rooms[opening->other].area > rooms[opening->room].area;
    point across = {swings_out ? along.y : -along.y, swings_out ? -along.x : along.x};
    if (opening->kind == WINDOW) {
        draw_bar(canvas, hinge, latch, across, outer_wall, glass);
        canvas->line(canvas, (point[]){hinge, latch}, 2, thin_line, ink);
        return;
    }
    draw_bar(canvas, hinge, latch, across, outer_wall,
             rooms[swings_out ? opening->other : opening->room].colour);
    point arc[ARC_POINTS];
    for (int i = 0; i < ARC_POINTS; i++) {
        double angle = M_PI_2 * i / (ARC_POINTS - 1);
        arc[i] = (point){hinge.x + width * (along.x * cos(angle) + across.x * sin(angle)),
                         hinge.y + width * (along.y * cos(angle) + across.y * sin(angle))};
    }
    bool is_entrance = opening->kind == ENTRANCE;
    canvas->line(canvas, arc, ARC_POINTS, thin_line, is_entrance ? entrance : soft_ink);
    canvas->line(canvas, (point[]){hinge, arc[ARC_POINTS - 1]}, 2,
                 (is_entrance ? 3 : 2) * thin_line, is_entrance ? entrance : ink);
}

// Returns the distance from a point to the room's nearest wall. Sideways distances count for half,
// because text is wide.
static double room_for_text(const plan *plan, const cell_list *room, point at) {
    double least = INFINITY;
    for (int i = 0; i < room->count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, room->cells[i]) {
            for (int step = 0;
                 step < 2 && plan->owners[side->neighbour] != plan->owners[room->cells[i]];
                 step++) {
                point wall = between(plan->cells.corners[side->from], plan->cells.corners[side->to],
                                     step / 2.0);
                least = fmin(least, hypot((wall.x - at.x) / 2, wall.y - at.y));
            }
        }
    }
    return least;
}

// In a tight room the text shrinks, and the name breaks at its last space.
static void write_label(canvas *canvas, point at, double size, double space, const char *name,
                        double area) {
    const char *gap = strrchr(name, ' ');
    bool breaks = gap && 6 * space / (double)strlen(name) < 0.7 * size;
    char lines[3][ROOM_NAME_CAPACITY];
    snprintf(lines[0], sizeof lines[0], "%.*s", breaks ? (int)(gap - name) : ROOM_NAME_CAPACITY - 1,
             name);
    snprintf(lines[1], sizeof lines[1], "%s", breaks ? gap + 1 : "");
    snprintf(lines[1 + breaks], sizeof lines[0], "%.1f m²", area);
    size = fmax(0.6 * size, fmin(fmin(size, space / (1.3 + breaks / 2.0)),
                                 5 * space / (double)strlen(lines[0])));
    for (int i = 0; i < 2 + breaks; i++) {
        bool is_area = i == 1 + breaks;
        canvas->label(canvas, (point){at.x, at.y + (i - (1 + breaks) / 2.0) * 1.05 * size},
                      is_area ? 0.85 * size : size, is_area ? soft_ink : ink, lines[i]);
    }
}

static void draw_label(const plan *plan, canvas *canvas, int index) {
    const floorplan_domain *spec = plan->spec;
    cell_list room;
    list_cells(plan, index, &room);
    point best = {0};
    double most = 0;
    for (int i = 0; i < room.count; i++) {
        point middle = point_of_cell(&spec->lattice, plan->offsets, room.cells[i]);
        FOR_EACH_SIDE(side, &plan->cells, room.cells[i]) {
            for (int step = 1; step <= 3; step++) {
                point at = between(middle, plan->cells.corners[side->from], step / 3.0);
                double space = room_for_text(plan, &room, at);
                best = space > most ? at : best;
                most = fmax(most, space);
            }
        }
    }
    if (room.count > 0) {
        write_label(canvas, best, 0.32 * spec->lattice.square, most, spec->rooms[index].name,
                    area_of(plan, &room));
    }
}

void draw_plan(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas) {
    plan plan;
    plan_open(&plan, domain, genome);
    canvas->rectangle(canvas, 0, 0, domain->view.width, domain->view.height, paper);
    point plot = plan.spec->lattice.plot;
    canvas->rectangle(canvas, (domain->view.width - plot.x) / 2, (domain->view.height - plot.y) / 2,
                      plot.x, plot.y, land);
    draw_floors(&plan, canvas);
    draw_edges(&plan, canvas, true);
    draw_edges(&plan, canvas, false);
    cell_marks outside;
    mark_outside(&plan, outside);
    for (int i = 0; i < plan.spec->opening_count; i++) {
        if (is_well_placed(&plan, i, outside)) {
            draw_opening(&plan, canvas, i);
        }
    }
    for (int room = 1; room <= plan.spec->room_count; room++) {
        draw_label(&plan, canvas, room);
    }
}
