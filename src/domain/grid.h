// What all grids of tiles share: counting, mirroring, symbols for the model, pictures and text. A
// grid is a byte for each tile, row by row, and each byte is an index into the domain's
// `tile_kinds`.
#pragma once

#include "domain/domain.h"

#include <stdlib.h>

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

/// The two diagonal mirrors are only for square grids.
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

/// Returns the index of the tile that a mirror puts opposite this row and column.
int image_of(grid_view grid, mirror axis, int row, int column);

/// Returns how many tiles equal their mirror image.
int count_mirrored(grid_view grid, mirror axis);

/// Returns the tile that a symmetry moves to this row and column.
static inline int source_of(const mlqd_domain *domain, symmetry move, int row, int column) {
    row = move & FLIP_TOP_BOTTOM ? domain->height - 1 - row : row;
    column = move & FLIP_LEFT_RIGHT ? domain->width - 1 - column : column;
    return move & SWAP_AXES ? column * domain->width + row : row * domain->width + column;
}

/// A rectangle of tiles. `right` and `bottom` lie just beyond it.
typedef struct patch {
    int left;
    int top;
    int right;
    int bottom;
} patch;

/// Returns the patch of this size around a tile, less what lies outside the level.
patch patch_around(const mlqd_domain *domain, int tile, int width, int height);

/// Returns the steps across and down from one tile to another.
static inline int steps_apart(int width, int tile, int other) {
    return abs(tile % width - other % width) + abs(tile / width - other / width);
}

static inline bool is_on_ring(int width, int height, int tile) {
    return tile < width || tile >= (height - 1) * width || (tile + 1) % width <= 1;
}

static inline bool is_on_border(const mlqd_domain *domain, int tile) {
    return domain->has_border && is_on_ring(domain->width, domain->height, tile);
}

/// Sets the tiles of the domain's border, if it has one.
void put_border(const mlqd_domain *domain, uint8_t *tiles);

/// Fills in the domain's size, view, symbols and kinds of tile. It keeps the pointer `kinds`.
void grid_describe(mlqd_domain *domain, int width, int height, const tile_kind *kinds,
                   int kind_count);

/// A `define_grid` that stores the size under the keys "width" and "height".
bool grid_define_size(mlqd_context *context, json_t *definition, int width, int height);

void grid_to_symbols(const mlqd_domain *domain, const uint8_t *tiles, uint16_t *symbols);
void grid_from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *tiles);

/// Returns the column and row of a tile that `trace` gave. Above the level, the row is negative.
point place_on_path(const mlqd_domain *domain, int tile);

/// Draws the tiles, and the path that solves the level if the domain can trace one.
void grid_draw(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas);

/// Draws one tile in the unit square at (x, y).
void grid_draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y);

/// Returns the length of a level as text, with a line for each row.
size_t grid_text_length(const mlqd_domain *domain);

/// Writes the first `length` characters of that text, with no terminator.
void grid_write_text(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t length);
