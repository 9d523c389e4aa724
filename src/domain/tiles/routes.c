#include "domain/tiles/routes.h"

#include "base/numbers.h"
#include "domain/blame.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The kinds of tile in a map of what the body cannot get to.
enum { REACHED, STRAY, STRAY_AND_WANTED };

static bool needs_tour(const movement *movement, const route *route) {
    bool needs = movement->has_gravity || (movement->locks & route->walkable);
    for (int i = 0; i < route->stop_count; i++) {
        needs = needs || route->stops[i] >= LEFT_EDGE || has_kind(movement->locks, route->stops[i]);
    }
    return needs;
}

static int leg_length(const route *route, int leg, grid_view grid) {
    return distance_between(grid, route->walkable, only_kind(route->stops[leg - 1]),
                            only_kind(route->stops[leg]));
}

static int route_length(const tiles_domain *tiles, const route *route, grid_view grid) {
    if (needs_tour(&tiles->movement, route)) {
        return tour_length(&tiles->movement, grid, route);
    }
    int total = 0;
    for (int leg = 1; leg < route->stop_count; leg++) {
        int steps = leg_length(route, leg, grid);
        if (steps == UNREACHED) {
            return UNREACHED;
        }
        total += steps;
    }
    return total;
}

static route round_the_locks(const measure *locked) {
    route open = locked->route;
    open.walkable &= ~locked->barring;
    return open;
}

static bool has_way_past_locks(const tiles_domain *tiles, const measure *locked, grid_view grid) {
    const route open = round_the_locks(locked);
    const bool ends_on_lock = open.stops[1] < LEFT_EDGE && has_kind(locked->barring, open.stops[1]);
    return !ends_on_lock && route_length(tiles, &open, grid) != UNREACHED;
}

int measure_route(const tiles_domain *tiles, const measure *measure, grid_view grid,
                  known_route *known) {
    const route *route = &measure->route;
    if (measure->kind == MEASURE_LOCKED && has_way_past_locks(tiles, measure, grid)) {
        return NOT_LOCKED;
    }
    if (!known->route || !is_same_route(route, known->route)) {
        *known = (known_route){route, route_length(tiles, route, grid)};
    }
    return measure->kind == MEASURE_LOCKED && known->length != UNREACHED ? LOCKED : known->length;
}

static int count_stray(const tiles_domain *tiles, const measure *bound, grid_view grid, int start,
                       bool *blamed) {
    bool reached[MAX_GRID_TILES];
    find_reachable(&tiles->movement, grid, start, reached);
    uint8_t strays[MAX_GRID_TILES];
    bool has_any = false;
    for (int tile = 0; tile < grid.width * grid.height; tile++) {
        const int kind = grid.tiles[tile];
        strays[tile] = reached[tile] || !has_kind(bound->walkable, kind) ? REACHED
                       : has_kind(bound->subject, kind)                  ? STRAY_AND_WANTED
                                                                         : STRAY;
        has_any |= strays[tile] == STRAY_AND_WANTED;
    }
    grid.tiles = strays;
    if (blamed) {
        blame_kinds(grid, only_kind(STRAY_AND_WANTED), blamed);
    }
    return has_any ? count_regions(grid, ~only_kind(REACHED), only_kind(STRAY_AND_WANTED)) : 0;
}

// With no route to say where the body starts, it may start at whichever kind of key serves best.
static int best_start(const tiles_domain *tiles, const measure *bound, grid_view grid) {
    int best = 0;
    for (int key = 0, fewest = INT_MAX; key < tiles->movement.key_count; key++) {
        const int kind = tiles->movement.keys[key];
        const int strays = count_stray(tiles, bound, grid, kind, NULL);
        best = strays < fewest ? kind : best;
        fewest = min_int(fewest, strays);
    }
    return best;
}

int count_separate(const tiles_domain *tiles, const measure *bound, grid_view grid, bool *blamed) {
    const movement *movement = &tiles->movement;
    if (!movement->has_gravity) {
        int regions =
            count_regions(grid, bound->walkable,
                          bound->subject == movement->passable ? bound->walkable : bound->subject);
        if (regions > 1 && blamed) {
            blame_stray_regions(grid, bound->walkable, bound->subject, blamed);
        }
        if (regions != 1 || !movement->locks || count_kinds(grid, movement->locks) == 0) {
            return regions;
        }
    }
    int start = tiles->solution ? tiles->solution->route.stops[0] : best_start(tiles, bound, grid);
    return 1 + count_stray(tiles, bound, grid, start, blamed);
}

static void blame_tour(const tiles_domain *tiles, const measure *bound, const route *route,
                       grid_view grid, bool *blamed) {
    int *places = NULL;
    bool is_whole = false;
    int count = trace_tour(&tiles->movement, grid, route, &places, &is_whole);
    for (int i = is_whole ? 0 : max_int(0, count - 1); i < count; i++) {
        blamed[max_int(0, places[i])] |= places[i] >= 0;
    }
    if (!is_whole) {
        blame_kinds(grid, bound->subject, blamed);
    }
    free(places);
}

void blame_route(const tiles_domain *tiles, const measure *bound, grid_view grid, bool *blamed) {
    const bool has_way_round =
        bound->kind == MEASURE_LOCKED && has_way_past_locks(tiles, bound, grid);
    const route route = has_way_round ? round_the_locks(bound) : bound->route;
    if (needs_tour(&tiles->movement, &route)) {
        blame_tour(tiles, bound, &route, grid, blamed);
        return;
    }
    const bool has_gap = route_length(tiles, &route, grid) == UNREACHED;
    for (int leg = 1; leg < route.stop_count; leg++) {
        if (!has_gap || leg_length(&route, leg, grid) == UNREACHED) {
            blame_path(grid, route.walkable, only_kind(route.stops[leg - 1]),
                       only_kind(route.stops[leg]), blamed);
        }
    }
}

int tiles_trace(const mlqd_domain *domain, const uint8_t *level, int **places) {
    const tiles_domain *tiles = as_tiles(domain);
    bool is_whole = false;
    *places = NULL;
    int count = tiles->solution ? trace_tour(&tiles->movement, grid_of(tiles, level),
                                             &tiles->solution->route, places, &is_whole)
                                : 0;
    return is_whole ? count : 0;
}
