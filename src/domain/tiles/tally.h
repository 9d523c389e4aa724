// Keeps a level near the examples' own frequencies. Left alone, a collapse drifts to the blandest
// patterns, and it knows nothing of any shape that is larger than its window.
//
// A tally counts a level's windows of a few sides: single tiles, the style's own, and the next two.
// It also counts runs, which show the sizes of rooms, ledges and pits. A level's surprise is minus
// the logarithm of the chance of those counts, if each followed a Poisson distribution whose mean
// is the examples' count, scaled to the level's size.
#pragma once

#include "domain/tiles/tiles.h"

enum { TALLIED_SIDES = 4 };

typedef struct tally {
    const tiles_domain *tiles;
    uint16_t *counts[TALLIED_SIDES]; ///< They are NULL if there is no style, or no memory.
    run_counts runs;
} tally;

void tally_open(tally *tally, const tiles_domain *tiles, const uint8_t *terrain);
void tally_close(tally *tally);

/// Follows the terrain from `before` to `after`, which differ only in the patch, and returns how
/// much the surprise grows.
double tally_change(tally *tally, const uint8_t *before, const uint8_t *after, patch patch);
