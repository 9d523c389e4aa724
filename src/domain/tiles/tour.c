#include "domain/tiles/tour.h"

#include "base/numbers.h"
#include "domain/bitboard.h"
#include "domain/tiles/tour_by_bits.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { FAR = INT_MAX, NO_STATE = -1, NO_ARC = -1 };

// How the body came to a state. Arc i is number 2 * i, and its mirror image 2 * i + 1.
typedef struct arrival {
    int steps;
    int from;
    int16_t arc;
    int16_t leaps; // The steps along arcs so far, which are counted only to break a tie.
    bool is_queued;
} arrival;

// State number keys * places + place has the body at row place / width - sky.
typedef struct leg_search {
    const movement *movement;
    grid_view grid;
    kind_set enterable;
    int places;
    int states;
    arrival *arrivals;
    int *queue; // A ring with room for every state.
    int next;
    int queued;
    bool prefers_walking;
} leg_search;

// The fewest steps with which the body can be at a stop, for each set of keys.
typedef struct progress {
    int steps[KEY_SETS];
    int states[KEY_SETS];
} progress;

// A search that finds no memory has no states, so nothing can be reached.
static leg_search open_search(const movement *movement, grid_view grid) {
    int places = (movement->sky + grid.height) * grid.width;
    int states = places << movement->key_count;
    arrival *arrivals = malloc(states * (sizeof(arrival) + sizeof(int)));
    return (leg_search){movement,
                        grid,
                        .places = places,
                        .states = arrivals ? states : 0,
                        .arrivals = arrivals,
                        .queue = arrivals ? (int *)(arrivals + states) : NULL};
}

static int state_at(const leg_search *search, int keys, int x, int y) {
    return keys * search->places + (y + search->movement->sky) * search->grid.width + x;
}

static int tile_of(const leg_search *search, int state) {
    return state % search->places - search->movement->sky * search->grid.width;
}

static bool is_open(const movement *movement, kind_set kinds, int keys, int kind) {
    return has_kind(kinds, kind) && !(movement->needs[kind] & ~keys);
}

static bool stands(const leg_search *search, int keys, int x, int y) {
    const grid_view grid = search->grid;
    return y >= -1 && y + 1 < grid.height &&
           !is_open(search->movement, search->movement->passable, keys,
                    grid.tiles[(y + 1) * grid.width + x]);
}

static void arrive(leg_search *search, int state, arrival how) {
    arrival *known = &search->arrivals[state];
    if (how.steps < known->steps || (how.steps == known->steps && how.leaps < known->leaps)) {
        if (!known->is_queued) {
            int end = search->next + search->queued++;
            search->queue[end < search->states ? end : end - search->states] = state;
        }
        *known = how;
        known->is_queued = true;
    }
}

// Moves the body to a place if it can be there, and adds any key there to *keys.
static inline bool enter(leg_search *search, int *keys, int x, int y, arrival how) {
    const grid_view grid = search->grid;
    if (x < 0 || x >= grid.width || y >= grid.height || y < -search->movement->sky) {
        return false;
    }
    if (y >= 0) {
        int kind = grid.tiles[y * grid.width + x];
        if (!is_open(search->movement, search->enterable, *keys, kind)) {
            return false;
        }
        *keys |= search->movement->gives[kind];
    }
    arrive(search, state_at(search, *keys, x, y), how);
    return true;
}

static void jump(leg_search *search, int keys, int x, int y, arrival how) {
    const arrival before = search->arrivals[how.from];
    for (how.arc = 0; how.arc < 2 * search->movement->arc_count; how.arc++) {
        const arc *arc = &search->movement->arcs[how.arc / 2];
        int held = keys;
        for (int i = 0; i < arc->length; i++) {
            how.steps = before.steps + i + 1;
            how.leaps = (int16_t)(search->prefers_walking ? before.leaps + i + 1 : 0);
            if (!enter(search, &held, x + (how.arc % 2 ? -1 : 1) * arc->offsets[i][0],
                       y + arc->offsets[i][1], how)) {
                break;
            }
        }
    }
}

static void move_on(leg_search *search, int state) {
    const int keys = state / search->places;
    const int x = state % search->places % search->grid.width;
    const int y = state % search->places / search->grid.width - search->movement->sky;
    const arrival how = {search->arrivals[state].steps + 1, state, NO_ARC,
                         search->arrivals[state].leaps};
    const bool has_gravity = search->movement->has_gravity;
    const bool falls = has_gravity && !stands(search, keys, x, y);
    enter(search, &(int){keys}, x - 1, y + falls, how);
    enter(search, &(int){keys}, x + 1, y + falls, how);
    if (falls || !has_gravity) {
        enter(search, &(int){keys}, x, y + 1, how);
    }
    if (!has_gravity) {
        enter(search, &(int){keys}, x, y - 1, how);
    } else if (!falls) {
        jump(search, keys, x, y, how);
    }
}

// The tiles in which a stop may be.
typedef struct stretch {
    int first;
    int stride;
    int count;
} stretch;

static stretch stretch_of(grid_view grid, int stop) {
    switch (stop) {
    case LEFT_EDGE:
    case RIGHT_EDGE:
        return (stretch){stop == LEFT_EDGE ? 0 : grid.width - 1, grid.width, grid.height};
    case TOP_EDGE:
    case BOTTOM_EDGE:
        return (stretch){stop == TOP_EDGE ? 0 : (grid.height - 1) * grid.width, 1, grid.width};
    default:
        return (stretch){0, 1, grid.width * grid.height};
    }
}

static bool is_at_stop(const leg_search *search, kind_set walkable, int stop, int keys, int tile) {
    const int kind = search->grid.tiles[tile];
    if (stop < MAX_TILE_KINDS) {
        return kind == stop;
    }
    return is_open(search->movement, walkable, keys, kind) &&
           (!search->movement->has_gravity ||
            stands(search, keys, tile % search->grid.width, tile / search->grid.width));
}

// Searches one leg, which ends at stop number `leg`, from how the body came to the stop before.
static progress search_leg(leg_search *search, const route *route, int leg,
                           const progress *before) {
    const int above = search->movement->sky * search->grid.width;
    const int start = route->stops[leg - 1];
    const int end = route->stops[leg];
    search->enterable = route->walkable | (end < MAX_TILE_KINDS ? only_kind(end) : 0);
    search->next = search->queued = 0;
    for (int state = 0; state < search->states; state++) {
        search->arrivals[state] = (arrival){FAR, NO_STATE, NO_ARC};
    }
    stretch tiles = stretch_of(search->grid, start);
    for (int keys = 0; keys * search->places < search->states; keys++) {
        for (int i = 0, tile = tiles.first; before->steps[keys] < FAR && i < tiles.count;
             i++, tile += tiles.stride) {
            if (is_at_stop(search, route->walkable, start, keys, tile)) {
                int held =
                    keys | (leg == 1 ? search->movement->gives[search->grid.tiles[tile]] : 0);
                arrive(search, held * search->places + above + tile,
                       (arrival){before->steps[keys], NO_STATE, NO_ARC});
            }
        }
    }
    // An arc is several steps at once, so a state may have to be queued again by a shorter way.
    while (search->queued > 0) {
        int state = search->queue[search->next];
        search->next = search->next + 1 < search->states ? search->next + 1 : 0;
        search->queued--;
        search->arrivals[state].is_queued = false;
        move_on(search, state);
    }
    progress after;
    tiles = stretch_of(search->grid, end);
    for (int keys = 0; keys < KEY_SETS; keys++) {
        after.steps[keys] = FAR;
        after.states[keys] = NO_STATE;
        for (int i = 0, tile = tiles.first;
             search->arrivals && keys < 1 << search->movement->key_count && i < tiles.count;
             i++, tile += tiles.stride) {
            int state = keys * search->places + above + tile;
            if (search->arrivals[state].steps < after.steps[keys] &&
                is_at_stop(search, route->walkable, end, keys, tile)) {
                after.steps[keys] = search->arrivals[state].steps;
                after.states[keys] = state;
            }
        }
    }
    return after;
}

static progress at_outset(void) {
    progress outset = {{0}};
    for (int keys = 1; keys < KEY_SETS; keys++) {
        outset.steps[keys] = FAR;
    }
    return outset;
}

static int best_keys(const progress *reached) {
    int best = 0;
    for (int keys = 1; keys < KEY_SETS; keys++) {
        best = reached->steps[keys] < reached->steps[best] ? keys : best;
    }
    return best;
}

static bool suits_bits(const movement *movement, grid_view grid, int stop) {
    return !movement->has_gravity && shape_for(grid) != NO_BOARD && stop < LEFT_EDGE;
}

int tour_length(const movement *movement, grid_view grid, const route *route) {
    if (route->stop_count == 2 &&
        suits_bits(movement, grid, max_int(route->stops[0], route->stops[1]))) {
        return tour_length_by_bits(movement, grid, route);
    }
    leg_search search = open_search(movement, grid);
    progress reached = at_outset();
    for (int leg = 1; leg < route->stop_count; leg++) {
        reached = search_leg(&search, route, leg, &reached);
    }
    free(search.arrivals);
    int steps = reached.steps[best_keys(&reached)];
    return steps < FAR ? steps : UNREACHED;
}

// Returns the state that the last search reached nearest to a stop as the crow flies, or NO_STATE.
static int nearest_state(const leg_search *search, int stop) {
    const grid_view grid = search->grid;
    const uint8_t *target = memchr(grid.tiles, stop, (size_t)grid.width * grid.height);
    int goal = target ? (int)(target - grid.tiles) : stretch_of(grid, stop).first;
    int across = stop != TOP_EDGE && stop != BOTTOM_EDGE;
    int down = stop != LEFT_EDGE && stop != RIGHT_EDGE;
    int nearest = NO_STATE;
    for (int state = 0, least = FAR; (target || stop >= LEFT_EDGE) && state < search->states;
         state++) {
        int tile = tile_of(search, state);
        int gap = across * abs(tile % grid.width - goal % grid.width) +
                  down * abs(tile / grid.width - goal / grid.width);
        if (tile >= 0 && search->arrivals[state].steps < FAR && gap < least) {
            least = gap;
            nearest = state;
        }
    }
    return nearest;
}

// Writes places[steps] for each step of the last search's way to a state, and returns its start.
static int trace_leg(const leg_search *search, int state, int *places) {
    for (;; state = search->arrivals[state].from) {
        const arrival *how = &search->arrivals[state];
        places[how->steps] = tile_of(search, state);
        if (how->from == NO_STATE) {
            return state;
        }
        const int before = search->arrivals[how->from].steps;
        for (int i = 0; how->arc != NO_ARC && before + i + 1 < how->steps; i++) {
            const int8_t *offset = search->movement->arcs[how->arc / 2].offsets[i];
            places[before + i + 1] = tile_of(search, how->from) + offset[1] * search->grid.width +
                                     (how->arc % 2 ? -1 : 1) * offset[0];
        }
    }
}

int trace_tour(const movement *movement, grid_view grid, const route *route, int **places,
               bool *is_whole) {
    leg_search search = open_search(movement, grid);
    search.prefers_walking = true;
    progress reached[MAX_STOPS] = {at_outset()};
    int leg = 0;
    int end = NO_STATE;
    do {
        leg++;
        reached[leg] = search_leg(&search, route, leg, &reached[leg - 1]);
        end = reached[leg].states[best_keys(&reached[leg])];
    } while (end != NO_STATE && leg + 1 < route->stop_count);
    *is_whole = end != NO_STATE;
    end = *is_whole ? end : nearest_state(&search, route->stops[leg]);
    int count = end == NO_STATE ? 0 : search.arrivals[end].steps + 1;
    *places = malloc((count + 1) * sizeof(int));
    count = *places ? count : 0;
    // Each earlier leg is searched again, and must end with the keys that the next began with.
    while (count > 0) {
        int keys = trace_leg(&search, end, *places) / search.places;
        if (--leg == 0) {
            break;
        }
        end = search_leg(&search, route, leg, &reached[leg - 1]).states[keys];
    }
    free(search.arrivals);
    return count;
}

void find_reachable(const movement *movement, grid_view grid, int stop, bool *reached) {
    if (suits_bits(movement, grid, stop)) {
        find_reachable_by_bits(movement, grid, stop, reached);
        return;
    }
    leg_search search = open_search(movement, grid);
    const progress outset = at_outset();
    search_leg(&search, &(route){movement->passable, 2, {stop, LEFT_EDGE}}, 1, &outset);
    const int size = grid.width * grid.height;
    memset(reached, 0, size);
    for (int first = search.places - size; first < search.states; first += search.places) {
        for (int tile = 0; tile < size; tile++) {
            reached[tile] |= search.arrivals[first + tile].steps < FAR;
        }
    }
    free(search.arrivals);
}
