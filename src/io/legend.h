// From what a file writes for a tile, a glyph or a number, to its kind.
#pragma once

#include "domain/grid.h"

enum { ASCII = 128, NOT_A_TILE = -1, TILE_IDS = MAX_TILE_ID - EMPTY_CELL_ID + 1 };

/// How often each glyph and number occurs in levels whose tiles are not known.
typedef struct census {
    uint64_t of_glyph[ASCII];
    uint64_t of_id[TILE_IDS];              ///< From EMPTY_CELL_ID up.
    char spaced_row[MESSAGE_CAPACITY / 2]; ///< Where spaces first seemed to be tiles, if they did.
} census;

typedef struct legend {
    int16_t of_glyph[ASCII];
    int8_t of_id[TILE_IDS];
    char glyphs[2 * (MAX_TILE_KINDS + 1) + 1]; ///< For messages.
    census *census; ///< If not NULL, anything that could be a tile is noted there, as kind 0.
} legend;

void legend_open(legend *legend, const mlqd_domain *domain, bool of_templates, census *census);

static inline bool could_be_glyph(uint32_t character) {
    return character > ' ' && character <= '~';
}

/// These give NOT_A_TILE where there is none. Besides its glyph, a tile may be written in the other
/// letter case or as a one-digit number, unless that is another's glyph.
int kind_of_glyph(const legend *legend, uint32_t character);
int kind_of_id(const legend *legend, int64_t id);

/// These set the error.
void refuse_glyph(mlqd_context *context, const legend *legend, uint32_t character);
void refuse_id(mlqd_context *context, int64_t id);
