// Places markers, and whatever else is movable, on a level's ground. Each goes where the examples
// have its kind, and a lock where it would cut the level in two.
#pragma once

#include "domain/tiles/tiles.h"

typedef struct placer {
    const tiles_domain *tiles;
    uint8_t *level;
    const uint8_t *given; ///< Only the tiles that are free in this template change. It may be NULL.
    random_stream *random;
    bool has_surveyed; ///< Clear this whenever the terrain changes.
    int spot_count;
    uint16_t spots[MAX_TEMPLATE_TILES]; ///< The free tiles whose terrain is ground.
    uint8_t settings[MAX_TEMPLATE_TILES];
    uint16_t cut_off[MAX_TEMPLATE_TILES]; ///< How many tiles a lock there would shut away.
} placer;

static inline bool is_free(const placer *placer, int tile) {
    return (!placer->given || placer->given[tile] == MLQD_ANY_TILE) &&
           !is_on_border(&placer->tiles->base, tile);
}

/// Returns how well the terrain around a tile suits a kind.
float appeal_at(const tiles_domain *tiles, const uint8_t *terrain, int kind, int tile);

/// Adds one of a kind, if there is any room.
void add_marker(placer *placer, int kind);

/// Takes away the markers of these kinds, and places a fresh number of each.
void scatter_markers(placer *placer, kind_set kinds);

/// Moves a random one of a kind.
void move_marker(placer *placer, int kind);

/// Adds and removes markers until the count of each kind is within its bounds.
void restock_markers(placer *placer);
