// Decides whether a template can still be completed to a feasible grid. A template is a grid in
// which some tiles are given and the rest are free, or undecided. The sampler treats the tiles that
// it has drawn as given, and asks which kinds the next tile may have.
//
// A kind is "owed" while the grid has fewer of it than its rule demands. With every undecided tile
// taken to be passable, a template can be completed only if:
//   1. one region holds every linked tile, and enough undecided tiles for the linked kinds owed;
//   2. there are enough undecided tiles in all for every kind owed.
//
// The test is exact where only linked kinds have limits on their counts, and some passable kind has
// none: put what is owed in that region, that passable kind in the rest of it, and a blocking kind
// everywhere else. Under other rules, a template may pass and still have no completion.
//
// The CPU and the GPU both run this source.
#pragma once

#include "base/host_device.h"

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

/// template_spread moves between rows by shifting a word, so a grid wider than MAX_LINKED_WIDTH can
/// have no linked kinds.
enum { MAX_TEMPLATE_TILES = 4096, MAX_LINKED_WIDTH = 63, MAX_TILE_KINDS = 64 };

static_assert(MAX_TEMPLATE_TILES % 64 == 0, "a tile_set is a whole number of words");
static_assert(MAX_LINKED_WIDTH < 64, "a word can be shifted by the width of a row");
static_assert(MAX_TILE_KINDS <= 64, "a kind_set has a bit for each kind");

/// Tile i, counted along the rows, is bit i % 64 of word i / 64.
typedef uint64_t tile_set[MAX_TEMPLATE_TILES / 64];

/// Bit i stands for kind i.
typedef uint64_t kind_set;

typedef enum tile_role {
    TILE_BLOCKS,
    TILE_PASSABLE,
    TILE_LINKED ///< The tile is passable, and there must be paths between all such tiles.
} tile_role;

/// A feasible grid has from `fewest` to `most` tiles of the kind.
typedef struct kind_rule {
    tile_role role;
    int fewest;
    int most;
} kind_rule;

/// The rules that make a grid feasible. They hold no pointers, so that a GPU can have a copy.
typedef struct grid_rules {
    int width;
    int tiles;
    int kind_count;
    bool has_linked_kinds;
    kind_rule kinds[MAX_TILE_KINDS];
    tile_set has_left; ///< The tiles with a neighbour on that side.
    tile_set has_right;
} grid_rules;

/// A template, in the form that the test needs. Only the first words_of(rules) words of each set
/// are in use.
typedef struct template_state {
    tile_set undecided;
    tile_set open; ///< The tiles that are undecided or passable.
    tile_set linked;
    tile_set reached; ///< The region that template_spread grows. Each test starts it afresh.
    int undecided_count;
    int linked_count;
    int counts[MAX_TILE_KINDS]; ///< The decided tiles of each kind.
    /// These spare template_choices most of its searches. `is_roomy` is true only if one region is
    /// known to hold every linked and every undecided tile. `roomy_roles` has a bit for each role
    /// with which that would hold once `examined`, the tile last asked about, is decided.
    bool is_roomy;
    int examined;
    unsigned roomy_roles;
} template_state;

HOST_DEVICE int count_bits(uint64_t word) {
#ifdef __CUDA_ARCH__
    return __popcll(word);
#else
    return __builtin_popcountll(word);
#endif
}

HOST_DEVICE bool has_tile(const tile_set set, int tile) {
    return set[tile >> 6] >> (tile & 63) & 1;
}

HOST_DEVICE void put_tile(tile_set set, int tile, bool present) {
    const uint64_t others = set[tile >> 6] & ~((uint64_t)1 << (tile & 63));
    set[tile >> 6] = others | (uint64_t)present << (tile & 63);
}

HOST_DEVICE int words_of(const grid_rules *rules) {
    return (rules->tiles + 63) >> 6;
}

/// Makes every tile undecided.
HOST_DEVICE void template_clear(template_state *state, const grid_rules *rules) {
    for (int word = 0; word < words_of(rules); word++) {
        int rest = rules->tiles - 64 * word;
        state->open[word] = rest < 64 ? ((uint64_t)1 << rest) - 1 : UINT64_MAX;
        state->undecided[word] = state->open[word];
        state->linked[word] = 0;
    }
    for (int kind = 0; kind < rules->kind_count; kind++) {
        state->counts[kind] = 0;
    }
    state->undecided_count = rules->tiles;
    state->linked_count = 0;
    state->is_roomy = false;
    state->examined = -1;
}

HOST_DEVICE void give_role(template_state *state, int tile, tile_role role) {
    put_tile(state->open, tile, role != TILE_BLOCKS);
    put_tile(state->linked, tile, role == TILE_LINKED);
}

/// Gives a tile its kind, unless it is decided already.
HOST_DEVICE void template_decide(template_state *state, const grid_rules *rules, int tile,
                                 int kind) {
    if (has_tile(state->undecided, tile)) {
        put_tile(state->undecided, tile, false);
        give_role(state, tile, rules->kinds[kind].role);
        state->counts[kind]++;
        state->undecided_count--;
        state->linked_count += rules->kinds[kind].role == TILE_LINKED;
        state->is_roomy =
            tile == state->examined && state->roomy_roles >> rules->kinds[kind].role & 1;
        state->examined = -1;
    }
}

/// Flood-fills `reached` over the open tiles, 64 tiles at a time, and returns how many undecided
/// tiles it then holds.
HOST_DEVICE int template_spread(template_state *state, const grid_rules *rules) {
    const int words = words_of(rules);
    const int width = rules->width;
    int undecided = 0;
    for (bool grew = true; grew;) {
        grew = false;
        undecided = 0;
        for (int word = 0; word < words; word++) {
            const uint64_t open = state->open[word];
            const uint64_t left = rules->has_left[word];
            const uint64_t right = rules->has_right[word];
            const uint64_t before = word > 0 ? state->reached[word - 1] : 0;
            const uint64_t after = word + 1 < words ? state->reached[word + 1] : 0;
            const uint64_t from_outside = (before >> 63 & left) | before >> (64 - width) |
                                          (after << 63 & right) | after << (64 - width);
            uint64_t now = state->reached[word] | (from_outside & open);
            for (uint64_t last = 0; now != last;) {
                last = now;
                now |=
                    ((now << 1 & left) | (now >> 1 & right) | now << width | now >> width) & open;
            }
            grew |= words > 1 && now != state->reached[word];
            state->reached[word] = now;
            undecided += count_bits(now & state->undecided[word]);
        }
    }
    return undecided;
}

/// Adds to `reached` the first of `tiles` that it lacks. Returns false if it lacks none.
HOST_DEVICE bool reach_next(template_state *state, const grid_rules *rules, const tile_set tiles) {
    for (int word = 0; word < words_of(rules); word++) {
        uint64_t rest = tiles[word] & ~state->reached[word];
        if (rest) {
            state->reached[word] |= rest & (0 - rest);
            return true;
        }
    }
    return false;
}

enum { TEMPLATE_IS_SPLIT = -1 };

static_assert(TEMPLATE_IS_SPLIT < 0, "a split template has less room than any debt, even one of 0");

/// Spreads `reached`, which must lie in one region, and returns the number of undecided tiles in
/// it. Returns TEMPLATE_IS_SPLIT if some linked tile is out of its reach.
HOST_DEVICE int linked_room(template_state *state, const grid_rules *rules) {
    int room = template_spread(state, rules);
    uint64_t left_out = 0;
    for (int word = 0; word < words_of(rules); word++) {
        left_out |= state->linked[word] & ~state->reached[word];
    }
    return left_out ? TEMPLATE_IS_SPLIT : room;
}

/// Returns the template's room: the most undecided tiles in a region that holds every linked tile,
/// or TEMPLATE_IS_SPLIT if no region does. It is 0 if the rules have no linked kinds.
HOST_DEVICE int template_room(template_state *state, const grid_rules *rules) {
    if (!rules->has_linked_kinds) {
        return 0;
    }
    for (int word = 0; word < words_of(rules); word++) {
        state->reached[word] = 0;
    }
    if (reach_next(state, rules, state->linked)) {
        return linked_room(state, rules);
    }
    // No tile is linked yet, so any region will do. Each spread adds one region to `reached`.
    int most = 0;
    for (int counted = 0; reach_next(state, rules, state->undecided);) {
        int room = template_spread(state, rules) - counted;
        counted += room;
        most = room > most ? room : most;
    }
    return most;
}

/// The number of tiles still owed, of the linked kinds and of all kinds.
typedef struct template_debt {
    int linked;
    int all;
} template_debt;

HOST_DEVICE template_debt template_owed(const template_state *state, const grid_rules *rules) {
    template_debt owed = {0, 0};
    for (int kind = 0; kind < rules->kind_count; kind++) {
        int lacking = rules->kinds[kind].fewest - state->counts[kind];
        lacking = lacking > 0 ? lacking : 0;
        owed.all += lacking;
        owed.linked += rules->kinds[kind].role == TILE_LINKED ? lacking : 0;
    }
    return owed;
}

/// Returns whether the open tiles beside this one are joined by way of its corners, so that
/// blocking it cannot split a region.
HOST_DEVICE bool has_way_round(const template_state *state, const grid_rules *rules, int tile) {
    const int above = tile - rules->width;
    const int below = tile + rules->width;
    const bool up = above >= 0 && has_tile(state->open, above);
    const bool down = below < rules->tiles && has_tile(state->open, below);
    const bool left = has_tile(rules->has_left, tile) && has_tile(state->open, tile - 1);
    const bool right = has_tile(rules->has_right, tile) && has_tile(state->open, tile + 1);
    const int joins = (up && left && has_tile(state->open, above - 1)) +
                      (up && right && has_tile(state->open, above + 1)) +
                      (down && left && has_tile(state->open, below - 1)) +
                      (down && right && has_tile(state->open, below + 1));
    return up + down + left + right - joins <= 1;
}

/// Returns the kinds that an undecided tile can take so that the template still passes the test at
/// the top of this file. The template must pass it now, and its tiles are left as they were.
HOST_DEVICE kind_set template_choices(template_state *state, const grid_rules *rules, int tile) {
    const template_debt owed = template_owed(state, rules);
    const bool has_links = state->linked_count > 0;
    const int others = state->undecided_count - 1;
    int if_blocking = others;
    int if_linked = others;
    if (!state->is_roomy || !has_way_round(state, rules, tile)) {
        put_tile(state->undecided, tile, false);
        give_role(state, tile, TILE_BLOCKS);
        if_blocking = template_room(state, rules);
        if (!state->is_roomy) {
            // Opening the tile only adds to the region, so this search can go on from the last.
            give_role(state, tile, TILE_LINKED);
            if_linked = has_links ? linked_room(state, rules) : template_room(state, rules);
        }
        give_role(state, tile, TILE_PASSABLE);
        put_tile(state->undecided, tile, true);
    }
    // A passable tile either joins the linked region, as a linked tile would, or is of no more use
    // to it than a blocking one.
    const int if_passable = if_linked > if_blocking ? if_linked : if_blocking;
    state->examined = tile;
    state->roomy_roles = (if_blocking == others ? 1U << TILE_BLOCKS : 0) |
                         (if_passable == others ? 1U << TILE_PASSABLE : 0) |
                         (if_linked == others ? 1U << TILE_LINKED : 0);

    kind_set choices = 0;
    for (int kind = 0; kind < rules->kind_count; kind++) {
        const kind_rule rule = rules->kinds[kind];
        int room = rule.role == TILE_BLOCKS   ? if_blocking
                   : rule.role == TILE_LINKED ? if_linked
                                              : if_passable;
        int paid = state->counts[kind] < rule.fewest;
        bool fits = (state->counts[kind] < rule.most) &
                    (room >= owed.linked - (paid & (rule.role == TILE_LINKED))) &
                    (state->undecided_count > owed.all - paid);
        choices |= (kind_set)fits << kind;
    }
    return choices;
}
