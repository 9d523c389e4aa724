#include "domain/grid.h"

#include <assert.h>

int count_kinds(grid_view grid, kind_set kinds) {
    int found = 0;
    for (int tile = 0; tile < grid.width * grid.height; tile++) {
        found += has_kind(kinds, grid.tiles[tile]);
    }
    return found;
}

int image_of(grid_view grid, mirror axis, int row, int column) {
    const int width = grid.width;
    const int last = width * grid.height - 1;
    // Where the first tile's image lies, and how it moves for a step down and a step right.
    const int images[][3] = {[MIRROR_LEFT_RIGHT] = {width - 1, width, -1},
                             [MIRROR_TOP_BOTTOM] = {last + 1 - width, -width, 1},
                             [MIRROR_DIAGONAL] = {0, 1, width},
                             [MIRROR_ANTIDIAGONAL] = {last, -1, -width}};
    return images[axis][0] + row * images[axis][1] + column * images[axis][2];
}

int count_mirrored(grid_view grid, mirror axis) {
    assert(axis == MIRROR_LEFT_RIGHT || axis == MIRROR_TOP_BOTTOM || grid.width == grid.height);
    int equal = 0;
    for (int row = 0; row < grid.height; row++) {
        for (int column = 0; column < grid.width; column++) {
            equal += grid.tiles[row * grid.width + column] ==
                     grid.tiles[image_of(grid, axis, row, column)];
        }
    }
    return equal;
}

void grid_describe(mlqd_domain *domain, int width, int height, const tile_kind *kinds,
                   int kind_count) {
    domain->width = width;
    domain->height = height;
    domain->view = (picture_view){width, height, GRID_PICTURE_PIXELS};
    domain->tile_kinds = kinds;
    domain->tile_kind_count = domain->symbol_kinds = kind_count;
    domain->symbol_count = width * height;
    domain->genome_size = (size_t)domain->symbol_count;
}

bool grid_define_size(mlqd_context *context, json_t *definition, int width, int height) {
    (void)context;
    json_object_update_new(definition, json_pack("{si si}", "width", width, "height", height));
    return true;
}

void grid_to_symbols(const mlqd_domain *domain, const uint8_t *tiles, uint16_t *symbols) {
    for (size_t i = 0; i < domain->genome_size; i++) {
        symbols[i] = tiles[i];
    }
}

void grid_from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *tiles) {
    for (size_t i = 0; i < domain->genome_size; i++) {
        tiles[i] = (uint8_t)symbols[i];
    }
}

void grid_draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y) {
    assert(kind >= 0 && kind < domain->tile_kind_count);
    const tile_kind *tile = &domain->tile_kinds[kind];
    const tile_kind *ground = tile->mark == MARK_FILL ? tile : &domain->tile_kinds[0];
    canvas->rectangle(canvas, x, y, 1, 1, ground->colour);
    if (tile->mark == MARK_DISC) {
        canvas->disc(canvas, x + 0.5, y + 0.5, 0.32, tile->colour);
    } else if (tile->mark == MARK_SQUARE) {
        canvas->rectangle(canvas, x + 0.125, y + 0.125, 0.75, 0.75, tile->colour);
    }
}

void grid_draw(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas) {
    for (int y = 0; y < domain->height; y++) {
        for (int x = 0; x < domain->width; x++) {
            grid_draw_tile(domain, *tiles++, canvas, x, y);
        }
    }
}

size_t grid_text_length(const mlqd_domain *domain) {
    return domain->genome_size + (size_t)domain->height;
}

void grid_write_text(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t length) {
    assert(length <= grid_text_length(domain));
    int column = 0;
    for (size_t i = 0; i < length; i++) {
        if (column++ == domain->width) {
            text[i] = '\n';
            column = 0;
        } else {
            int kind = *tiles++;
            text[i] = (char)(kind < domain->tile_kind_count ? domain->tile_kinds[kind].glyph
                                                            : ANY_TILE_GLYPH);
        }
    }
}
