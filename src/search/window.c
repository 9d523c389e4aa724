#include "search/window.h"

#include "base/choices.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

enum { CELLS_PER_SEED_ELITE = 100, MEDOID_ROUNDS = 16 };

const char *const offer_method_names[OFFER_METHODS] = {
    [OFFER_RANDOM] = "random", [OFFER_QUADRANTS] = "quadrants", [OFFER_SQUARES] = "squares",
    [OFFER_EDGES] = "edges",   [OFFER_CORNERS] = "corners",     [OFFER_MEDOIDS] = "medoids"};

// An elite in the window, with its bins counted from the window's centre.
typedef struct spot {
    int x;
    int y;
    int row;
} spot;

bool find_offer_method(mlqd_context *context, const char *name, offer_method *method) {
    int index = FIND_CHOICE(context, "way to offer alternatives,", name, offer_method_names);
    *method = (offer_method)(index < 0 ? 0 : index);
    return index >= 0;
}

void open_window_if_due(mlqd_archive *archive) {
    const elite_grid *grid = &archive->feasible;
    if (archive->algorithm != UC_ME || archive->window_centre != NO_CELL || grid->count == 0 ||
        (grid->count * CELLS_PER_SEED_ELITE < cell_count(grid->shape) &&
         archive->evaluations < LONGEST_WARM_UP)) {
        return;
    }
    double mean[2] = {0};
    for (int row = 0; row < grid->count; row++) {
        mlqd_elite elite = elite_in_row(grid, row);
        mean[0] += (double)elite.bins[0] / grid->count;
        mean[1] += (double)elite.bins[1] / grid->count;
    }
    double nearest = INFINITY;
    for (int row = 0; row < grid->count; row++) {
        mlqd_elite elite = elite_in_row(grid, row);
        double distance = hypot(elite.bins[0] - mean[0], elite.bins[1] - mean[1]);
        if (distance < nearest) {
            nearest = distance;
            archive->window_centre = elite.cell;
        }
    }
}

static_assert(MLQD_ALTERNATIVES == 4, "each place is a quarter turn from the last");

// Returns how badly a spot suits one of the method's four places, such as its four corners, where 0
// is a match. Each place is the one before, turned by a quarter.
static int misfit(offer_method method, spot at, int place, int reach) {
    for (int turn = 0; turn < place; turn++) {
        at = (spot){at.y, -at.x};
    }
    switch (method) {
    case OFFER_QUADRANTS:
        return !(at.x + at.y > 0 && at.y - at.x >= 0);
    case OFFER_SQUARES:
        return !(at.x > 0 && at.y >= 0);
    case OFFER_EDGES:
        return reach - at.x;
    case OFFER_CORNERS:
        return (reach - at.x) * (reach - at.x) + (reach - at.y) * (reach - at.y);
    default:
        return 0;
    }
}

static void swap_spots(spot *a, spot *b) {
    spot was = *a;
    *a = *b;
    *b = was;
}

// Moves the choices to the front. The best matches go first, so that a place with no elite of its
// own cannot take another's. The spots are in random order, which breaks ties.
static void choose_by_place(offer_method method, spot *spots, int count, int reach) {
    bool is_filled[MLQD_ALTERNATIVES] = {0};
    for (int chosen = 0; chosen < min_int(count, MLQD_ALTERNATIVES); chosen++) {
        int least = INT32_MAX;
        int best_place = 0;
        int best = chosen;
        for (int place = 0; place < MLQD_ALTERNATIVES; place++) {
            for (int i = chosen; i < count && !is_filled[place]; i++) {
                int cost = misfit(method, spots[i], place, reach);
                if (cost < least) {
                    least = cost;
                    best_place = place;
                    best = i;
                }
            }
        }
        is_filled[best_place] = true;
        swap_spots(&spots[chosen], &spots[best]);
    }
}

static double distance_to_medoids(const spot *spots, int count) {
    double sum = 0;
    for (int i = MLQD_ALTERNATIVES; i < count; i++) {
        int least = INT32_MAX;
        for (const spot *medoid = spots; medoid < spots + MLQD_ALTERNATIVES; medoid++) {
            int x = medoid->x - spots[i].x;
            int y = medoid->y - spots[i].y;
            least = min_int(least, x * x + y * y);
        }
        sum += sqrt(least);
    }
    return sum;
}

// The first spots are the medoids, and are exchanged for others while that helps.
static void choose_medoids(spot *spots, int count) {
    double least = distance_to_medoids(spots, count);
    bool improved = true;
    for (int round = 0; improved && round < MEDOID_ROUNDS; round++) {
        improved = false;
        for (int other = MLQD_ALTERNATIVES; other < count; other++) {
            for (int medoid = 0; medoid < MLQD_ALTERNATIVES; medoid++) {
                swap_spots(&spots[medoid], &spots[other]);
                double distance = distance_to_medoids(spots, count);
                if (distance < least) {
                    least = distance;
                    improved = true;
                } else {
                    swap_spots(&spots[medoid], &spots[other]);
                }
            }
        }
    }
}

int offer_alternatives(mlqd_context *context, const mlqd_archive *archive, offer_method method,
                       mlqd_elite *alternatives) {
    assert(archive->window_centre != NO_CELL && method < OFFER_METHODS);
    const elite_grid *grid = &archive->feasible;
    int *rows = allocate(context, grid->count, sizeof *rows);
    spot *spots = allocate(context, grid->count, sizeof *spots);
    int reach = archive->window / 2;
    int count = rows && spots ? rows_near(grid, archive->window_centre, reach, rows) : 0;
    int centre[MLQD_MAX_AXES] = {0};
    bins_of_cell(grid->shape, archive->window_centre, centre);
    random_stream random = random_open(archive->seed, RANDOM_ALTERNATIVES, archive->evaluations);
    for (int i = 0; i < count; i++) {
        mlqd_elite elite = elite_in_row(grid, rows[i]);
        spots[i] = (spot){elite.bins[0] - centre[0], elite.bins[1] - centre[1], rows[i]};
        swap_spots(&spots[i], &spots[random_below(&random, i + 1)]);
    }
    if (method == OFFER_MEDOIDS) {
        choose_medoids(spots, count);
    } else {
        choose_by_place(method, spots, count, reach);
    }
    count = min_int(count, MLQD_ALTERNATIVES);
    for (int i = 0; i < count; i++) {
        alternatives[i] = elite_in_row(grid, spots[i].row);
    }
    free(rows);
    free(spots);
    return count;
}
