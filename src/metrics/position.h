// Measures where on the board each kind of tile lies. The features say nothing of that, so levels
// can be diverse in all of them and still have the door on the same side every time.
#pragma once

#include "metrics/metrics.h"

typedef struct tile_position {
    const uint32_t *counts; ///< [tiles]: how many levels have the kind in each cell.
    double total;
    double left;    ///< The share in the left half. A middle column counts half.
    double top;     ///< The share in the top half.
    double fullest; ///< The share in the fullest cell, over an even share.
} tile_position;

/// Returns counts[tile_kind_count, tiles] for a domain of tiles, which the caller frees.
uint32_t *count_positions(mlqd_context *context, const mlqd_domain *domain, level_array levels);

/// Sums up one kind of those counts. The shares are NaN if the kind never occurs.
tile_position position_of(const mlqd_domain *domain, const uint32_t *counts, int kind);

/// Returns whether one half has too much of a kind, given its `share` there, for that to be the
/// chance of so few levels.
bool is_lopsided(const tile_position *position, double share, size_t levels);

/// Returns whether the last cell has far more of a kind than any other corner, as happens when a
/// model leaves what it owes until the end.
bool piles_up_at_the_end(const mlqd_domain *domain, const tile_position *position);
