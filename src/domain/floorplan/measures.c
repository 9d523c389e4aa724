// Measures a floor plan: its constraints, its fitness and its two features. Each constraint is
// tested on every room or opening that it applies to, and each test gives a degree from 0 to 1. The
// feasibility score is the mean, over the constraints, of their mean degrees.
#include "domain/evaluation.h"
#include "domain/floorplan/plan.h"

#include <math.h>

enum { WHOLE, ADJACENT, SIZED, OPENED, PASSABLE, JOINED, ROOMY, CONSTRAINTS };

// More walls than this cannot meet, as each lies between two points on one small circle.
enum { MOST_WALLS_AT_A_CORNER = 8 };

typedef struct inspection {
    const plan *plan;
    char *problems; // The text for explain_plan, or NULL if it is not wanted.
    size_t capacity;
    double met[CONSTRAINTS]; // The sum of the degrees of each constraint's tests.
    int tested[CONSTRAINTS];
    double precision; // This and `compactness` are sums over the rooms.
    double compactness;
} inspection;

// Records one test of a constraint. It returns true if the test failed and the caller should
// describe that.
static bool record(inspection *report, int constraint, double degree) {
    report->met[constraint] += degree;
    report->tested[constraint]++;
    return degree < 1 && report->problems;
}

static double perimeter_of(const plan *plan, const cell_list *room) {
    double perimeter = 0;
    for (int i = 0; i < room->count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, room->cells[i]) {
            perimeter +=
                plan->owners[side->neighbour] != plan->owners[room->cells[i]] ? side->length : 0;
        }
    }
    return perimeter;
}

static void inspect_room(inspection *report, int index) {
    const plan *plan = report->plan;
    const room *rooms = plan->spec->rooms;
    const char *name = rooms[index].name;
    cell_list cells;
    list_cells(plan, index, &cells);
    int parts = count_pieces(plan, &cells, PATHWAY_WIDTH);
    int pieces = parts > 1 ? count_pieces(plan, &cells, 0) : parts;
    if (record(report, WHOLE, pieces ? 1.0 / pieces : 0)) {
        add_line(report->problems, report->capacity,
                 pieces ? "%s is in %d pieces\n" : "%s is missing\n", name, pieces);
    }
    if (record(report, PASSABLE, parts ? (double)pieces / parts : 0) && parts) {
        add_line(report->problems, report->capacity, "%s narrows to less than %g m\n", name,
                 PATHWAY_WIDTH);
    }
    double area = area_of(plan, &cells);
    double precision = area_precision(area, rooms[index].area);
    if (record(report, SIZED, fmin(1, precision / LEAST_PRECISION)) && parts) {
        add_line(report->problems, report->capacity, "%s has %.1f m2 where %g are wanted\n", name,
                 area, rooms[index].area);
    }
    room_set beside = rooms_beside(plan, &cells, 0);
    for (int other = index + 1; other <= plan->spec->room_count; other++) {
        if (rooms[index].partners & only_room(other) &&
            record(report, ADJACENT, (beside & only_room(other)) != 0)) {
            add_line(report->problems, report->capacity, "%s and %s share no wall\n", name,
                     rooms[other].name);
        }
    }
    double perimeter = perimeter_of(plan, &cells);
    report->precision += precision;
    report->compactness += parts ? 4 * M_PI * area / (perimeter * perimeter) : 0;
}

static void inspect_openings(inspection *report) {
    const floorplan_domain *spec = report->plan->spec;
    cell_marks outside;
    mark_outside(report->plan, outside);
    for (int i = 0; i < spec->opening_count; i++) {
        const opening *wanted = &spec->openings[i];
        if (record(report, OPENED, is_well_placed(report->plan, i, outside))) {
            const char *const kinds[] = {
                [DOOR] = "its door to ", [ENTRANCE] = "an entrance", [WINDOW] = "a window"};
            add_line(report->problems, report->capacity, "%s lacks %s%s\n",
                     spec->rooms[wanted->room].name, kinds[wanted->kind],
                     spec->rooms[wanted->other].name);
        }
    }
}

// The cells that lie wholly on the plot must be in one piece, and be at least half of its cells.
static void inspect_tessellation(inspection *report) {
    const plan *plan = report->plan;
    cell_marks marks = {0};
    cell_list reached;
    int buildable = reached.count = 0;
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        if (is_buildable(plan, cell) && buildable++ == 0) {
            marks[reached.cells[reached.count++] = (uint16_t)cell] = true;
        }
    }
    for (int i = 0; i < reached.count; i++) {
        FOR_EACH_SIDE(side, &plan->cells, reached.cells[i]) {
            if (!marks[side->neighbour] && is_buildable(plan, side->neighbour)) {
                marks[reached.cells[reached.count++] = side->neighbour] = true;
            }
        }
    }
    if (record(report, JOINED, reached.count == buildable)) {
        add_line(report->problems, report->capacity,
                 "the cells on the plot are not all connected\n");
    }
    const lattice *lattice = &plan->spec->lattice;
    if (record(report, ROOMY,
               fmin(1, 2.0 * buildable / ((lattice->columns - 2) * (lattice->rows - 2))))) {
        add_line(report->problems, report->capacity,
                 "most cells reach over the edge of the plot\n");
    }
}

static inspection inspect(const plan *plan, char *problems, size_t capacity) {
    inspection report = {plan, problems, capacity};
    for (int room = 1; room <= plan->spec->room_count; room++) {
        inspect_room(&report, room);
    }
    inspect_openings(&report);
    inspect_tessellation(&report);
    return report;
}

// Scores the angle between two walls: 0 for no angle, 1 for a right angle or a straight line, and a
// half midway between those two.
static double squareness(point corner, point a, point b) {
    a = (point){a.x - corner.x, a.y - corner.y};
    b = (point){b.x - corner.x, b.y - corner.y};
    double right_angles = atan2(fabs(a.x * b.y - a.y * b.x), a.x * b.x + a.y * b.y) / M_PI_2;
    return right_angles < 1     ? right_angles
           : right_angles < 1.5 ? 2 - right_angles
                                : right_angles - 1;
}

// Returns the mean squareness over every pair of walls that meet.
static double orthogonality(const plan *plan) {
    const point *corners = plan->cells.corners;
    uint8_t wall_counts[MAX_CORNERS] = {0};
    uint16_t far_ends[MAX_CORNERS][MOST_WALLS_AT_A_CORNER];
    double sum = 0;
    int angles = 0;
    for (int cell = 0; cell < plan->spec->cell_count; cell++) {
        FOR_EACH_SIDE(side, &plan->cells, cell) {
            for (int end = 0; end < 2 && plan->owners[cell] > plan->owners[side->neighbour];
                 end++) {
                int corner = end ? side->to : side->from;
                int far_end = end ? side->from : side->to;
                for (int i = 0; i < wall_counts[corner]; i++, angles++) {
                    sum +=
                        squareness(corners[corner], corners[far_end], corners[far_ends[corner][i]]);
                }
                if (wall_counts[corner] < MOST_WALLS_AT_A_CORNER) {
                    far_ends[corner][wall_counts[corner]++] = (uint16_t)far_end;
                }
            }
        }
    }
    return angles ? fmin(1, sum / angles) : 0;
}

void evaluate_plan(const mlqd_domain *domain, const uint8_t *genome, evaluation *result) {
    plan plan;
    plan_open(&plan, domain, genome);
    inspection report = inspect(&plan, NULL, 0);
    double score = 0;
    for (int i = 0; i < CONSTRAINTS; i++) {
        score += report.tested[i] ? report.met[i] / report.tested[i] : 1;
    }
    int rooms = plan.spec->room_count;
    *result = (evaluation){score / CONSTRAINTS,
                           true,
                           {report.compactness / rooms, orthogonality(&plan)},
                           {report.precision / rooms}};
}

void explain_plan(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity) {
    plan plan;
    plan_open(&plan, domain, genome);
    *text = '\0';
    inspect(&plan, text, capacity);
}
