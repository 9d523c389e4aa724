// Draws the picture of tiles that a map for Tiled refers to. A tile's place in the picture is its
// id. A picture that exists already is never replaced.
#include "io/formats/tiled.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/path.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 16, CHANNELS = 4 };

// The core library has no Cairo, and tiles need only flat shapes.
typedef struct pixel_canvas {
    canvas canvas;
    uint8_t *pixels;
    int width;
} pixel_canvas;

static void fill(canvas *canvas, const double box[4], bool round, uint32_t colour) {
    const pixel_canvas *target = (pixel_canvas *)canvas;
    const double size = TILESET_TILE_SIZE;
    const uint8_t rgba[CHANNELS] = {colour >> 16 & 255, colour >> 8 & 255, colour & 255, 255};
    for (long y = lround(box[1] * size); y < lround((box[1] + box[3]) * size); y++) {
        for (long x = lround(box[0] * size); x < lround((box[0] + box[2]) * size); x++) {
            double across = (((double)x + 0.5) / size - box[0]) / box[2] - 0.5;
            double down = (((double)y + 0.5) / size - box[1]) / box[3] - 0.5;
            if (!round || hypot(across, down) <= 0.5) {
                memcpy(target->pixels + (y * target->width + x) * CHANNELS, rgba, CHANNELS);
            }
        }
    }
}

static void rectangle(canvas *canvas, double x, double y, double width, double height,
                      uint32_t colour) {
    fill(canvas, (double[]){x, y, width, height}, false, colour);
}

static void disc(canvas *canvas, double x, double y, double radius, uint32_t colour) {
    fill(canvas, (double[]){x - radius, y - radius, 2 * radius, 2 * radius}, true, colour);
}

static bool save_picture(mlqd_context *context, const mlqd_domain *domain, const tileset *tileset,
                         const char *path) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)tileset->width,
                       .height = (png_uint_32)tileset->height,
                       .format = PNG_FORMAT_RGBA};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    pixel_canvas target = {
        {rectangle, disc}, allocate(context, PNG_IMAGE_SIZE(image), 1), tileset->width};
    void *encoded = target.pixels ? allocate(context, size, 1) : NULL;
    for (int kind = 0; encoded && kind < domain->tile_kind_count; kind++) {
        div_t place = div(domain->tile_kinds[kind].id, tileset->columns);
        if (domain->tile_kinds[kind].id != EMPTY_CELL_ID) {
            grid_draw_tile(domain, kind, &target.canvas, place.rem, place.quot);
        }
    }
    atomic_file file = {0};
    bool ok =
        encoded &&
        (png_image_write_to_memory(&image, encoded, &size, 0, target.pixels, 0, NULL) ||
         FAIL_WITH(context, MLQD_SYSTEM_ERROR, "%s: cannot write: %s", path, image.message)) &&
        atomic_file_open(&file, context, path) && atomic_file_write(&file, encoded, size);
    free(target.pixels);
    free(encoded);
    return atomic_file_close(&file, ok);
}

// Writes the picture unless there is one already, which the user may have painted. That one must
// have the right size.
static bool provide_picture(mlqd_context *context, const mlqd_domain *domain,
                            const tileset *tileset, const char *path) {
    if (!path_exists(path)) {
        return save_picture(context, domain, tileset, path);
    }
    png_image image = {.version = PNG_IMAGE_VERSION};
    bool fits = png_image_begin_read_from_file(&image, path) &&
                (int)image.width == tileset->width && (int)image.height == tileset->height;
    png_image_free(&image);
    if (fits) {
        report_note(context, "%s is kept as it is; delete it for a new one", path);
    }
    return fits ||
           FAIL_WITH(
               context, MLQD_BAD_INPUT,
               "%s: these tiles need a picture of %dx%d pixels; move this one away to get one",
               path, tileset->width, tileset->height);
}

bool tiled_begin_writing(const printed_file *file, tileset *tileset) {
    const level_writer_setup *setup = &file->setup;
    size_t most = min_size(MAX_TILED_LAYERS, MAX_TILED_CELLS / setup->domain->genome_size);
    if (setup->count > most) {
        return FAIL_WITH(file->context, MLQD_BAD_OPTION,
                         "%s: a map for Tiled holds at most %zu levels; put {} in the name for a "
                         "file each",
                         setup->path, most);
    }
    *tileset = (struct tileset){.count = 1};
    for (int kind = 0; kind < setup->domain->tile_kind_count; kind++) {
        tileset->count = max_int(tileset->count, setup->domain->tile_kinds[kind].id + 1);
    }
    tileset->columns = min_int(tileset->count, MOST_COLUMNS);
    tileset->count = (int)round_up(tileset->count, tileset->columns);
    tileset->width = tileset->columns * TILESET_TILE_SIZE;
    tileset->height = tileset->count / tileset->columns * TILESET_TILE_SIZE;
    snprintf(tileset->image, sizeof tileset->image, "%s" TILESET_SUFFIX, setup->domain->name);
    int folder_length = (int)(basename(setup->path) - setup->path);
    char *path = format_text(file->context, "%.*s%s", folder_length, setup->path, tileset->image);
    bool ok =
        path && (setup->number > 1 || provide_picture(file->context, setup->domain, tileset, path));
    free(path);
    return ok;
}
