// Grows terrain in the style of the examples, by the overlapping model of Wave Function Collapse.
// The wave's cells are a level's windows, their options are the examples' patterns, and two
// patterns may be neighbours if they agree where they overlap.
#pragma once

#include "domain/pattern_rules.h"
#include "domain/tiles/examples.h"
#include "domain/wave.h"

typedef struct style {
    pattern_rules rules;
    int pattern_count;
    uint8_t *patterns; ///< [pattern_count, side * side]
    bool keeps_rows;   ///< A pattern stands only in the rows where the examples have it.
    float *weights;    ///< [pattern_count], and if it keeps rows, that for each row of windows.
    uint64_t *sets;    ///< What `rules` points to.
    adjacency adjacency;
    int dead_end; ///< A tile near which no pattern fits the level's size and border, or else -1.
} style;

/// Prepares to grow the domain's levels from windows of this side. With `copies_ring`, a level gets
/// any outer ring that the examples have in common, if that fits. Close the style whether or not it
/// opened.
bool style_open(style *style, mlqd_context *context, const mlqd_domain *domain,
                const examples *examples, int side, bool keeps_rows, bool copies_ring);
void style_close(style *style);

/// Decides the tiles of a patch that are MLQD_ANY_TILE, so that every window that touches the patch
/// is a pattern. No tile outside it may be undecided. After a contradiction it returns false, and
/// may have decided some.
bool grow_patch(const style *style, uint8_t *terrain, patch patch, random_stream *random);

/// Decides every tile that is MLQD_ANY_TILE. It clears the place of each contradiction, but for the
/// tiles of the template `given`, and goes on. If there are too many, it returns false and leaves
/// some undecided. `given` may be NULL.
bool grow_rest(const style *style, const mlqd_domain *domain, uint8_t *terrain,
               const uint8_t *given, random_stream *random);

/// Grows a whole level. If that fails, it returns false and fills what is left with ground.
bool grow_level(const style *style, const mlqd_domain *domain, uint8_t *terrain,
                random_stream *random);
