// Finds the shortest tours of a body that may have to fetch keys, or to jump and fall. A tour goes
// from stop to stop, and each leg starts from any tile of its first stop, with the keys that the
// legs before it collected. docs/tiles.md has the rules of movement.
//
// The search is over states: a tile, or a place in the open air above a side view, together with
// the set of keys held. A step is a move of one tile, even along an arc.
#pragma once

#include "domain/field.h"

#include <string.h>

enum { MAX_STOPS = 8, MAX_KEY_KINDS = 4, MAX_ARCS = 32, MAX_ARC_STEPS = 32, MAX_ARC_REACH = 32 };

enum { KEY_SETS = 1 << MAX_KEY_KINDS };

/// A stop is a kind of tile, or one of these edges of the level.
enum { LEFT_EDGE = MAX_TILE_KINDS, RIGHT_EDGE, TOP_EDGE, BOTTOM_EDGE, STOP_KINDS };

typedef struct arc {
    int length;
    int8_t offsets[MAX_ARC_STEPS][2]; ///< Each is across and down from where the arc starts.
} arc;

typedef struct movement {
    kind_set passable; ///< The locks are among these.
    kind_set locks;
    int key_count;
    uint8_t keys[MAX_KEY_KINDS]; ///< Their kinds.
    /// Each kind of key has a bit. These are the bit that a kind is, and the bit that it needs.
    uint8_t gives[MAX_TILE_KINDS];
    uint8_t needs[MAX_TILE_KINDS];
    bool has_gravity;
    int sky;          ///< How many rows above the level a jump can reach.
    int least_length; ///< If the arcs are made from a length that no jump so high can be held to,
                      ///< this is what they reach.
    int arc_count;
    arc arcs[MAX_ARCS];
} movement;

static inline kind_set locks_and_keys(const movement *movement) {
    kind_set kinds = movement->locks;
    for (int key = 0; key < movement->key_count; key++) {
        kinds |= only_kind(movement->keys[key]);
    }
    return kinds;
}

typedef struct route {
    kind_set walkable; ///< A leg may also end on a tile that is not.
    int stop_count;
    uint8_t stops[MAX_STOPS];
} route;

static inline bool is_same_route(const route *one, const route *other) {
    return one->walkable == other->walkable && one->stop_count == other->stop_count &&
           memcmp(one->stops, other->stops, one->stop_count) == 0;
}

/// Reads the definition's "jumps", if it has any.
bool read_jumps(movement *movement, mlqd_context *context, json_t *definition);

/// Returns the steps of the shortest tour, or UNREACHED.
int tour_length(const movement *movement, grid_view grid, const route *route);

/// Lists the places of the shortest tour in order, as tiles, and returns how many there are. A
/// place above the level is negative. If there is no tour, the list ends as near to the next stop
/// as the body can get, and *is_whole is false. The caller frees *places.
int trace_tour(const movement *movement, grid_view grid, const route *route, int **places,
               bool *is_whole);

/// Sets reached[tile] for each tile, by whether a body can get there from a stop.
void find_reachable(const movement *movement, grid_view grid, int stop, bool *reached);
