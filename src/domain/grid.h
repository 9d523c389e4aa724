// The parts of the domain table that are the same for every grid of tiles.
#pragma once

#include "domain/domain.h"

enum {
    ANY_TILE_GLYPH = '?',
    MAX_GRID_SIDE = 1024,
    MAX_GRID_TILES = 32768,
    GRID_PICTURE_PIXELS = 128
};

typedef struct grid_view {
    const uint8_t *tiles;
    int width;
    int height;
} grid_view;

/// The last two are for square grids.
typedef enum mirror {
    MIRROR_LEFT_RIGHT,
    MIRROR_TOP_BOTTOM,
    MIRROR_DIAGONAL,
    MIRROR_ANTIDIAGONAL
} mirror;

static inline kind_set only_kind(int kind) {
    return (kind_set)1 << kind;
}

static inline bool has_kind(kind_set kinds, int kind) {
    return kinds >> kind & 1;
}

int count_kinds(grid_view grid, kind_set kinds);

int image_of(grid_view grid, mirror axis, int row, int column);

/// The tiles that equal their image.
int count_mirrored(grid_view grid, mirror axis);

/// Fills in the domain's sizes.
void grid_describe(mlqd_domain *domain, int width, int height, const tile_kind *kinds,
                   int kind_count);

/// As "width" and "height".
bool grid_define_size(mlqd_context *context, json_t *definition, int width, int height);

void grid_to_symbols(const mlqd_domain *domain, const uint8_t *tiles, uint16_t *symbols);
void grid_from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *tiles);
void grid_draw(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas);

/// Draws one tile in the unit square at (x, y).
void grid_draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y);

/// The length of a level as text: a line for each row.
size_t grid_text_length(const mlqd_domain *domain);

/// Writes the first `length` characters of that text, with no terminator.
void grid_write_text(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t length);
