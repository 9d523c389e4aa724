// A legend maps what a file writes for a tile, a glyph or a number, to the tile's kind. When the
// tiles are not known yet, a legend takes a census instead: it accepts every possible tile and
// counts it.
#pragma once

#include "domain/grid.h"

enum { ASCII = 128, NOT_A_TILE = -1, TILE_IDS = MAX_TILE_ID - EMPTY_CELL_ID + 1 };

/// How often each glyph and number occurs in levels whose tiles are not known.
typedef struct census {
    uint64_t of_glyph[ASCII];
    uint64_t of_id[TILE_IDS]; ///< The index is the number less EMPTY_CELL_ID.
    /// This is the first place where spaces seemed to be tiles, or empty.
    char spaced_row[MESSAGE_CAPACITY / 2];
} census;

typedef struct legend {
    int16_t of_glyph[ASCII];
    int8_t of_id[TILE_IDS];
    char glyphs[2 * (MAX_TILE_KINDS + 1) + 1]; ///< The domain's glyphs, listed for messages.
    census *census; ///< If this is set, every possible tile is counted there and read as kind 0.
} legend;

/// With `of_templates`, ANY_TILE_GLYPH is read as MLQD_ANY_TILE. `census` may be NULL.
void legend_open(legend *legend, const mlqd_domain *domain, bool of_templates, census *census);

static inline bool could_be_glyph(uint32_t character) {
    return character > ' ' && character <= '~';
}

/// These two return the tile's kind, or NOT_A_TILE. Besides its glyph, a tile may be written in the
/// other letter case or as a one-digit number, unless that is another tile's glyph.
int kind_of_glyph(const legend *legend, uint32_t character);
int kind_of_id(const legend *legend, int64_t id);

/// These two set *tile to that kind, or fail with an error that says why there is no such tile.
bool tile_from_glyph(mlqd_context *context, const legend *legend, uint32_t character,
                     uint8_t *tile);
bool tile_from_id(mlqd_context *context, const legend *legend, int64_t id, uint8_t *tile);
