// The parts of the domain table that are the same for every grid of tiles.
#pragma once

#include "domain/domain.h"

enum { ANY_TILE_GLYPH = '?' };

/// Fills in the domain's sizes.
void grid_describe(mlqd_domain *domain, int width, int height, const tile_kind *kinds,
                   int kind_count);

void grid_to_symbols(const mlqd_domain *domain, const uint8_t *tiles, uint16_t *symbols);
void grid_from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *tiles);
void grid_draw(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas);

/// Draws one tile in the unit square at (x, y).
void grid_draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y);

/// The length of a level as text: a line for each row.
size_t grid_text_length(const mlqd_domain *domain);

/// Writes the first `length` characters of that text, with no terminator.
void grid_write_text(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t length);
