#include "domain/grid.h"

#include "base/numbers.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// A level with many tiles gets a larger picture, in which a path and its stops still show.
enum { FEWEST_TILE_PIXELS = 8, LARGE_PICTURE_PIXELS = 512 };

static const uint32_t path_colour = 0xD1495B;

typedef int8_t tile_run __attribute__((vector_size(16)));

static tile_run run_at(const uint8_t *tiles) {
    tile_run run;
    memcpy(&run, tiles, sizeof run);
    return run;
}

// Returns how many lanes of a comparison are true.
static int count_lanes(tile_run matches) {
    uint64_t halves[2];
    memcpy(halves, &(tile_run[]){-matches}, sizeof halves);
    return (int)((halves[0] + halves[1]) * 0x0101010101010101U >> 56);
}

// The last run overlaps the one before, so the tiles that they share are left out of it.
static int count_one_kind(const uint8_t *tiles, int size, int8_t kind) {
    const int run = sizeof(tile_run);
    const tile_run lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    tile_run matches = (run_at(tiles + size - run) == kind) & (lanes >= (int8_t)(run - size % run));
    int found = 0;
    for (int i = 0; i < size / run; i++) {
        matches += run_at(tiles + i * run) == kind;
        if (i % 8 == 7) { // The lanes are emptied before their sum could outgrow a byte.
            found += count_lanes(matches);
            matches = (tile_run){0};
        }
    }
    return found + count_lanes(matches);
}

int count_kinds(grid_view grid, kind_set kinds) {
    const int size = grid.width * grid.height;
    if (kinds && !(kinds & (kinds - 1)) && size >= (int)sizeof(tile_run)) {
        return count_one_kind(grid.tiles, size, (int8_t)__builtin_ctzll(kinds));
    }
    int found = 0;
    for (int tile = 0; tile < size; tile++) {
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
    const int step = image_of(grid, axis, 0, 1) - image_of(grid, axis, 0, 0);
    for (int row = 0; row < grid.height; row++) {
        const uint8_t *own = grid.tiles + row * grid.width;
        const uint8_t *image = grid.tiles + image_of(grid, axis, row, 0);
        for (int column = 0; column < grid.width; column++) {
            equal += own[column] == image[column * step];
        }
    }
    return equal;
}

patch patch_around(const mlqd_domain *domain, int tile, int width, int height) {
    int left = tile % domain->width - width / 2;
    int top = tile / domain->width - height / 2;
    return (patch){max_int(0, left), max_int(0, top), min_int(domain->width, left + width),
                   min_int(domain->height, top + height)};
}

void put_border(const mlqd_domain *domain, uint8_t *tiles) {
    for (int tile = 0; domain->has_border && tile < (int)domain->genome_size; tile++) {
        tiles[tile] = is_on_border(domain, tile) ? (uint8_t)domain->border : tiles[tile];
    }
}

void grid_describe(mlqd_domain *domain, int width, int height, const tile_kind *kinds,
                   int kind_count) {
    domain->width = width;
    domain->height = height;
    int pixels = min_int(FEWEST_TILE_PIXELS * max_int(width, height), LARGE_PICTURE_PIXELS);
    domain->view = (picture_view){width, height, max_int(GRID_PICTURE_PIXELS, pixels)};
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
    const tile_kind *ground = tile->mark == MARK_FILL ? tile : &domain->tile_kinds[domain->ground];
    canvas->rectangle(canvas, x, y, 1, 1, ground->colour);
    if (tile->mark == MARK_DISC) {
        canvas->disc(canvas, x + 0.5, y + 0.5, 0.32, tile->colour);
    } else if (tile->mark == MARK_SQUARE) {
        canvas->rectangle(canvas, x + 0.125, y + 0.125, 0.75, 0.75, tile->colour);
    }
}

point place_on_path(const mlqd_domain *domain, int tile) {
    const int column = (tile % domain->width + domain->width) % domain->width;
    const int row = (tile - column) / domain->width;
    return (point){column, row};
}

// The path passes under the discs and squares, which are most often its stops.
static void draw_path(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas) {
    int *path = NULL;
    int length = domain->ops->trace(domain, tiles, &path);
    point *points = length > 1 ? malloc(length * sizeof *points) : NULL;
    for (int i = 0; points && i < length; i++) {
        const point place = place_on_path(domain, path[i]);
        points[i] = (point){place.x + 0.5, place.y < 0 ? 0 : place.y + 0.5};
    }
    if (points) {
        canvas->line(canvas, points, length, 0.16, path_colour);
    }
    for (int i = 0; points && i < length; i++) {
        if (path[i] >= 0 && domain->tile_kinds[tiles[path[i]]].mark != MARK_FILL) {
            grid_draw_tile(domain, tiles[path[i]], canvas, points[i].x - 0.5, points[i].y - 0.5);
        }
    }
    free(points);
    free(path);
}

void grid_draw(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas) {
    for (int y = 0; y < domain->height; y++) {
        for (int x = 0; x < domain->width; x++) {
            grid_draw_tile(domain, tiles[y * domain->width + x], canvas, x, y);
        }
    }
    if (domain->ops->trace) {
        draw_path(domain, tiles, canvas);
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
