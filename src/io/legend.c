#include "io/legend.h"

#include <assert.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static_assert(NOT_A_TILE == -1, "legend_open fills its tables with memset");
static_assert(EMPTY_CELL_ID == -1, "of_id[0] is the empty cell, and files store that number");

// Later passes win, so a glyph is never taken for a digit or for another glyph's other case.
void legend_open(legend *legend, const mlqd_domain *domain, bool of_templates, census *census) {
    assert(domain->tile_kind_count <= MAX_TILE_KINDS);
    const tile_kind *kinds = domain->tile_kinds;
    memset(legend, NOT_A_TILE, sizeof *legend);
    legend->census = census;
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        int glyph = (unsigned char)kinds[kind].glyph;
        legend->of_id[kinds[kind].id - EMPTY_CELL_ID] = (int8_t)kind;
        if (kinds[kind].id >= 0 && kinds[kind].id <= 9) {
            legend->of_glyph['0' + kinds[kind].id] = (int16_t)kind;
        }
        legend->of_glyph[tolower(glyph)] = legend->of_glyph[toupper(glyph)] = (int16_t)kind;
    }
    if (legend->of_id[0] == NOT_A_TILE) {
        legend->of_id[0] = 0; // An empty cell is the ground, unless it has a kind of its own.
    }
    legend->of_glyph[ANY_TILE_GLYPH] = of_templates ? MLQD_ANY_TILE : NOT_A_TILE;
    char *next = legend->glyphs;
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        legend->of_glyph[(unsigned char)kinds[kind].glyph] = (int16_t)kind;
        next += sprintf(next, " %c", kinds[kind].glyph);
    }
    if (legend->of_glyph[ANY_TILE_GLYPH] == MLQD_ANY_TILE) {
        sprintf(next, " %c", ANY_TILE_GLYPH);
    }
}

int kind_of_glyph(const legend *legend, uint32_t character) {
    if (!could_be_glyph(character)) {
        return NOT_A_TILE;
    }
    if (legend->census) {
        legend->census->of_glyph[character]++;
        return 0;
    }
    return legend->of_glyph[character];
}

int kind_of_id(const legend *legend, int64_t id) {
    if (id < EMPTY_CELL_ID || id > MAX_TILE_ID) {
        return NOT_A_TILE;
    }
    if (legend->census) {
        legend->census->of_id[id - EMPTY_CELL_ID]++;
        return 0;
    }
    return legend->of_id[id - EMPTY_CELL_ID];
}

static bool refuse_glyph(mlqd_context *context, const legend *legend, uint32_t character) {
    char shown[16];
    bool is_visible = character == ' ' || could_be_glyph(character);
    snprintf(shown, sizeof shown, is_visible ? "'%c'" : "U+%04X", character);
    if (legend->census) {
        return FAIL_WITH(context, MLQD_BAD_INPUT, "%s cannot be a tile: a glyph is visible ASCII",
                         shown);
    }
    return FAIL_WITH(context, MLQD_BAD_INPUT, "%s is not a tile; the tiles are%s", shown,
                     legend->glyphs);
}

bool tile_from_glyph(mlqd_context *context, const legend *legend, uint32_t character,
                     uint8_t *tile) {
    int kind = kind_of_glyph(legend, character);
    *tile = (uint8_t)kind;
    return kind != NOT_A_TILE || refuse_glyph(context, legend, character);
}

bool tile_from_id(mlqd_context *context, const legend *legend, int64_t id, uint8_t *tile) {
    if (id < EMPTY_CELL_ID || id > MAX_TILE_ID) {
        return FAIL_WITH(context, MLQD_BAD_INPUT, "a tile's number is from %d to %d, not %" PRId64,
                         EMPTY_CELL_ID, MAX_TILE_ID, id);
    }
    int kind = kind_of_id(legend, id);
    *tile = (uint8_t)kind;
    return kind != NOT_A_TILE ||
           FAIL_WITH(context, MLQD_BAD_INPUT, "no tile has the number %" PRId64, id);
}
