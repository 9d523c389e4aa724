#include "io/level_reader.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/line_reader.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

bool reader_is_full(const level_reader *reader) {
    return reader->limit > 0 && reader->count >= reader->limit;
}

static bool hand_on(level_reader *reader, level_batch batch) {
    if (reader->limit > 0) {
        batch.count = min_size(batch.count, reader->limit - reader->count);
    }
    reader->count += batch.count;
    if (reader->count > MLQD_MAX_LEVELS) {
        return FAIL_WITH(reader->context, MLQD_BAD_INPUT, "more than %d levels, the limit",
                         MLQD_MAX_LEVELS);
    }
    return heed_callback(reader->context, reader->on_batch(reader->user, &batch));
}

static bool hand_on_windows(level_reader *reader, grid_view level, const uint8_t *split) {
    const mlqd_domain *window = reader->domain;
    uint8_t tiles[MAX_GRID_TILES];
    for (int top = 0; top + window->height <= level.height; top++) {
        for (int left = 0; left + window->width <= level.width; left++) {
            for (int row = 0; row < window->height; row++) {
                memcpy(tiles + row * window->width, level.tiles + (top + row) * level.width + left,
                       window->width);
            }
            if (!hand_on(reader, (level_batch){window, tiles, split, 1})) {
                return false;
            }
        }
    }
    return true;
}

bool reader_deliver(level_reader *reader, level_batch batch) {
    if (!reader->cuts) {
        return hand_on(reader, batch);
    }
    const mlqd_domain *domain = batch.domain;
    bool ok = true;
    for (size_t i = 0; ok && i < batch.count; i++) {
        uint8_t split = batch.split ? batch.split[i] : SPLIT_TRAIN;
        if (reader->splitter && !batch.split) {
            splitter_deal(reader->splitter, &split, 1);
        }
        grid_view level = {batch.levels + i * domain->genome_size, domain->width, domain->height};
        ok = hand_on_windows(reader, level, batch.split || reader->splitter ? &split : NULL);
    }
    return ok;
}

static bool replace_domain(mlqd_context *context, mlqd_domain **domain, const mlqd_domain *like,
                           int width, int height) {
    mlqd_domain *resized = domain_for_grid(context, like, width, height);
    if (resized) {
        mlqd_domain_destroy(*domain);
        *domain = resized;
    }
    return resized != NULL;
}

bool reader_accepts(const level_reader *reader, mlqd_domain **domain) {
    const mlqd_domain *wanted = reader->domain;
    const mlqd_domain *found = *domain;
    if (!wanted || domain_equal(wanted, found)) {
        return true;
    }
    bool same_tiles = domain_shares_tiles(wanted, found);
    bool fits = reader->cuts ? found->width >= wanted->width && found->height >= wanted->height
                             : wanted->size_is_default || (found->width == wanted->width &&
                                                           found->height == wanted->height);
    if (same_tiles && fits) {
        return reader->cuts ||
               replace_domain(reader->context, domain, wanted, found->width, found->height);
    }
    return FAIL_WITH(reader->context, MLQD_BAD_INPUT,
                     "found %dx%d %s levels where %s%dx%d %s levels are needed%s", found->width,
                     found->height, found->name, reader->cuts ? "at least " : "", wanted->width,
                     wanted->height, wanted->name, same_tiles ? "" : ", with other tiles");
}

bool grid_source_open(grid_source *source, level_reader *reader, const char *definition) {
    const char *of_reader = reader->domain ? reader->domain->definition : NULL;
    *source =
        (grid_source){reader, domain_create(reader->context, definition ? definition : of_reader)};
    source->tiles =
        source->domain ? allocate(reader->context, MAX_GRID_TILES + MAX_LINE_LENGTH, 1) : NULL;
    if (source->tiles) {
        legend_open(&source->legend, source->domain, reader->of_templates, reader->census);
    }
    return source->tiles != NULL;
}

void grid_source_close(grid_source *source) {
    mlqd_domain_destroy(source->domain);
    free(source->tiles);
}

bool check_grid_size(mlqd_context *context, size_t width, size_t height) {
    return (width >= 1 && width <= MAX_GRID_SIDE && height >= 1 && height <= MAX_GRID_SIDE &&
            width * height <= MAX_GRID_TILES) ||
           FAIL_WITH(context, MLQD_BAD_INPUT,
                     "this level is %zux%zu; the limits are 1 to %d tiles a side and %d in all",
                     width, height, MAX_GRID_SIDE, MAX_GRID_TILES);
}

bool grid_source_deliver(grid_source *source, int width, int height, const char *place, ...) {
    level_reader *reader = source->reader;
    mlqd_context *context = reader->context;
    if (reader->census) {
        reader->count++;
        return true;
    }
    bool same_size = source->domain->width == width && source->domain->height == height;
    if ((!same_size && !replace_domain(context, &source->domain, source->domain, width, height)) ||
        !reader_accepts(reader, &source->domain)) {
        char text[MESSAGE_CAPACITY];
        va_list arguments;
        va_start(arguments, place);
        vsnprintf(text, sizeof text, place, arguments);
        va_end(arguments);
        locate_error(context, "%s", text);
        return false;
    }
    return reader_deliver(reader, (level_batch){source->domain, source->tiles, NULL, 1}) &&
           report_progress(context, "reading", reader->count, 0);
}
