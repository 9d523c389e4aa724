#include "domain/tiles/tour_by_bits.h"

#include "domain/bitboard.h"

// Where the body may go, and where it has been, with each set of keys.
typedef struct keyed_search {
    int key_count;
    bitboard keys[MAX_KEY_KINDS];
    bitboard open[KEY_SETS];
    bitboard reached[KEY_SETS];
} keyed_search;

BITBOARD_FUNCTION void open_search(keyed_search *search, const movement *movement, grid_view grid,
                                   kind_set enterable, int start, board_shape shape) {
    search->key_count = movement->key_count;
    for (int key = 0; key < movement->key_count; key++) {
        search->keys[key] = board_of(grid, only_kind(movement->keys[key]), shape);
    }
    for (int held = 0; held < 1 << movement->key_count; held++) {
        kind_set open = enterable;
        for (kind_set rest = movement->locks; rest; rest &= rest - 1) {
            const int lock = __builtin_ctzll(rest);
            open &= ~(movement->needs[lock] & ~held ? only_kind(lock) : 0);
        }
        search->open[held] = board_of(grid, open, shape);
        search->reached[held] = held == 0 ? board_of(grid, only_kind(start), shape) : (bitboard){0};
    }
}

// Wherever a body with these keys stands on another, it holds that one too. Returns a bit for each
// set of keys that has gained a tile.
BITBOARD_FUNCTION unsigned pick_up_keys(keyed_search *search, int held, board_shape shape) {
    unsigned grown = 0;
    for (int key = 0; key < search->key_count; key++) {
        bitboard *richer = &search->reached[held | 1 << key];
        const bitboard found = board_without(
            board_both(search->reached[held], search->keys[key], shape), *richer, shape);
        if (board_any(found, shape)) {
            board_store(richer, board_either(*richer, found, shape), shape);
            grown |= 1U << (held | 1 << key);
        }
    }
    return grown;
}

BITBOARD_FUNCTION int length_in(const movement *movement, grid_view grid, const route *route,
                                board_shape shape) {
    keyed_search search;
    open_search(&search, movement, grid, route->walkable | only_kind(route->stops[1]),
                route->stops[0], shape);
    const bitboard ends = board_of(grid, only_kind(route->stops[1]), shape);
    unsigned growing = 1 | pick_up_keys(&search, 0, shape);
    // Richer sets move first, so that a key is not carried on in the step that picked it up.
    for (int steps = 1; growing; steps++) {
        for (int held = (1 << movement->key_count) - 1; held >= 0; held--) {
            if (!(growing >> held & 1)) {
                continue;
            }
            const bitboard next = board_step(search.reached[held], search.open[held], shape);
            if (board_any(board_both(next, ends, shape), shape)) {
                return steps;
            }
            growing &=
                ~((unsigned)!board_any(board_without(next, search.reached[held], shape), shape)
                  << held);
            board_store(&search.reached[held], next, shape);
            growing |= pick_up_keys(&search, held, shape);
        }
    }
    return UNREACHED;
}

int tour_length_by_bits(const movement *movement, grid_view grid, const route *route) {
    assert(route->stop_count == 2 && route->stops[0] != route->stops[1]);
    return WITH_SHAPE(shape_for(grid), length_in, movement, grid, route);
}

BITBOARD_FUNCTION void reachable_in(const movement *movement, grid_view grid, int start,
                                    bool *reached, board_shape shape) {
    keyed_search search;
    open_search(&search, movement, grid, movement->passable, start, shape);
    bitboard all = search.reached[0];
    for (int held = 0; held < 1 << movement->key_count; held++) {
        // A flood must start on open tiles, which the body's own need not be.
        const bitboard open = search.open[held];
        const bitboard seeds =
            board_both(board_step(search.reached[held], open, shape), open, shape);
        search.reached[held] =
            board_either(search.reached[held], board_flood(seeds, open, shape), shape);
        pick_up_keys(&search, held, shape);
        all = board_either(all, search.reached[held], shape);
    }
    for (int y = 0; y < grid.height; y++) {
        for (int x = 0; x < grid.width; x++) {
            *reached++ = board_has(&all, y, x, shape);
        }
    }
}

void find_reachable_by_bits(const movement *movement, grid_view grid, int start, bool *reached) {
    WITH_SHAPE(shape_for(grid), reachable_in, movement, grid, start, reached);
}
