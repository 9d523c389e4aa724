// Refuses a specification that no plan could meet, so that the user gets a reason and not an
// endless search. It checks the rooms' areas, that doors lead to every room, and that the doors can
// be laid out on one floor. Passing does not prove that a plan exists.
#include "domain/floorplan/floorplan.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

// Pairs of spaces that must meet. NO_ROOM stands for the outside.
typedef struct contacts {
    int spaces;
    int count;
    int ends[MAX_OPENINGS][2]; // Each pair has the lower room first.
} contacts;

// Linear equations modulo 2, in echelon form. Row i is zero, or an equation whose first unknown is
// i. Bit `unknowns` of a row is its right-hand side.
typedef struct equations {
    int unknowns;
    size_t words;
    uint64_t *rows; // [unknowns + 1, words]; the last is the one being added.
} equations;

static void list_contacts(const floorplan_domain *spec, contacts *all) {
    bool has_exterior = false;
    for (int room = 1; room <= spec->room_count; room++) {
        has_exterior |= spec->rooms[room].is_exterior;
    }
    *all = (contacts){spec->room_count + 1};
    room_set on_the_outside = 0;
    for (const opening *each = spec->openings; each < spec->openings + spec->opening_count;
         each++) {
        if (each->kind != DOOR &&
            (on_the_outside & only_room(each->room) || (each->kind == WINDOW && has_exterior))) {
            continue;
        }
        on_the_outside |= each->kind == DOOR ? 0 : only_room(each->room);
        all->ends[all->count][0] = min_int(each->room, each->other);
        all->ends[all->count++][1] = max_int(each->room, each->other);
    }
}

static bool has_bit(const uint64_t *row, int bit) {
    return row[bit / 64] >> bit % 64 & 1;
}

// Adds the equation that these four unknowns sum to `sum`. It returns false if that contradicts the
// earlier equations.
static bool add_equation(equations *system, const int unknowns[4], bool sum) {
    uint64_t *row = memset(system->rows + system->unknowns * system->words, 0,
                           system->words * sizeof(uint64_t));
    for (int i = 0; i < 4 + sum; i++) {
        int bit = i < 4 ? unknowns[i] : system->unknowns;
        row[bit / 64] |= (uint64_t)1 << bit % 64;
    }
    for (int unknown = 0; unknown < system->unknowns; unknown++) {
        uint64_t *earlier = system->rows + unknown * system->words;
        if (has_bit(row, unknown) && !has_bit(earlier, unknown)) {
            memcpy(earlier, row, system->words * sizeof *row);
            return true;
        }
        for (size_t word = has_bit(row, unknown) ? 0 : system->words; word < system->words;
             word++) {
            row[word] ^= earlier[word];
        }
    }
    return !has_bit(row, system->unknowns);
}

// By Hanani and Tutte, a graph is planar if it can be drawn so that edges with no common end cross
// an even number of times. This draws the spaces on a circle, and solves for which edges to pull
// over which spaces.
static bool can_uncross(const contacts *all, equations *system) {
    for (int first = 0; first < all->count; first++) {
        for (int second = 0; second < first; second++) {
            const int *a = all->ends[first];
            const int *b = all->ends[second];
            bool share_an_end = a[0] == b[0] || a[0] == b[1] || a[1] == b[0] || a[1] == b[1];
            bool cross = (a[0] < b[0] && b[0] < a[1]) != (a[0] < b[1] && b[1] < a[1]);
            const int pulls[] = {first * all->spaces + b[0], first * all->spaces + b[1],
                                 second * all->spaces + a[0], second * all->spaces + a[1]};
            if (!share_an_end && !add_equation(system, pulls, cross)) {
                return false;
            }
        }
    }
    return true;
}

static bool check_planar(mlqd_context *context, const contacts *all) {
    bool is_planar = all->count <= 3 * all->spaces;
    if (is_planar) {
        equations system = {all->count * all->spaces, (size_t)all->count * all->spaces / 64 + 1};
        system.rows = allocate(context, (system.unknowns + 1) * system.words, sizeof(uint64_t));
        if (!system.rows) {
            return false;
        }
        is_planar = can_uncross(all, &system);
        free(system.rows);
    }
    return is_planar ||
           FAIL_WITH(context, MLQD_BAD_OPTION,
                     "it cannot be built on one floor: however the rooms lie, the way through one "
                     "door, entrance or window would cross another's");
}

// Fails unless doors lead to every room from an entrance, or from the first room if there is no
// entrance.
static bool check_reachable(mlqd_context *context, const floorplan_domain *spec) {
    room_set reached = 0;
    for (const opening *each = spec->openings; each < spec->openings + spec->opening_count;
         each++) {
        reached |= each->kind == ENTRANCE ? only_room(each->room) : 0;
    }
    const char *start = reached ? "an entrance" : spec->rooms[1].name;
    reached = reached ? reached : only_room(1);
    for (int round = 0; round < spec->room_count; round++) {
        for (int room = 1; room <= spec->room_count; room++) {
            reached |= reached & only_room(room) ? spec->rooms[room].partners : 0;
        }
    }
    for (int room = 1; room <= spec->room_count; room++) {
        if (!(reached & only_room(room))) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "no doors lead from %s to %s", start,
                             spec->rooms[room].name);
        }
    }
    return true;
}

static bool check_room_size(mlqd_context *context, const floorplan_domain *spec, int index) {
    const room *room = &spec->rooms[index];
    double square = spec->lattice.square;
    double most_cells = room->area / LEAST_PRECISION / (square * square);
    int openings = 0;
    for (const opening *each = spec->openings; each < spec->openings + spec->opening_count;
         each++) {
        openings += each->room == index || each->other == index;
    }
    if (most_cells < 1) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "%s, of %g m2, is too small for cells of %g m; lower \"cell_size\"",
                         room->name, room->area, square);
    }
    return openings <= 2 * most_cells + 2 ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "%s, of %g m2, has too little wall for %d openings",
                     room->name, room->area, openings);
}

bool check_buildable(mlqd_context *context, const floorplan_domain *spec) {
    const lattice *lattice = &spec->lattice;
    double plot = (lattice->columns - 2) * (lattice->rows - 2) * lattice->square * lattice->square;
    double total = spec->total_area;
    bool ok = total <= plot ||
              FAIL_WITH(context, MLQD_BAD_OPTION,
                        "the rooms need %g m2, but the cells that fit on the plot have %.0f", total,
                        plot);
    for (int room = 1; ok && room <= spec->room_count; room++) {
        ok = check_room_size(context, spec, room);
    }
    contacts all;
    list_contacts(spec, &all);
    return ok && check_reachable(context, spec) && check_planar(context, &all);
}
