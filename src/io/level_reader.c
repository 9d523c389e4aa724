// The checks and steps that every format's reader shares: the limit on levels, sizes, cutting into
// windows, and translating tiles to the reader's domain. level_reader.h describes each function.
#include "io/level_reader.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

bool reader_is_full(const level_reader *reader) {
    return reader->limit > 0 && reader->count >= reader->limit;
}

static bool deliver_batch(level_reader *reader, level_batch batch) {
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

// Delivers every rectangle of the reader's size in the level, each in the same `split`, which may
// be NULL.
static bool deliver_windows(level_reader *reader, grid_view level, const uint8_t *split) {
    assert(reader->domain && reader->domain->genome_size <= MAX_GRID_TILES);
    const mlqd_domain *window = reader->domain;
    uint8_t tiles[MAX_GRID_TILES];
    for (int top = 0; top + window->height <= level.height; top++) {
        for (int left = 0; left + window->width <= level.width; left++) {
            for (int row = 0; row < window->height; row++) {
                memcpy(tiles + row * window->width, level.tiles + (top + row) * level.width + left,
                       window->width);
            }
            if (!deliver_batch(reader, (level_batch){window, tiles, split, 1})) {
                return false;
            }
        }
    }
    return true;
}

bool reader_deliver(level_reader *reader, level_batch batch) {
    if (reader->sizes != SIZES_CUT) {
        return deliver_batch(reader, batch);
    }
    const mlqd_domain *domain = batch.domain;
    bool ok = true;
    for (size_t i = 0; ok && i < batch.count; i++) {
        uint8_t split = batch.split ? batch.split[i] : SPLIT_TRAIN;
        if (reader->splitter && !batch.split) {
            splitter_deal(reader->splitter, &split, 1);
        }
        grid_view level = {batch.levels + i * domain->genome_size, domain->width, domain->height};
        ok = deliver_windows(reader, level, batch.split || reader->splitter ? &split : NULL);
    }
    return ok;
}

bool reader_takes_size(const level_reader *reader, const mlqd_domain *found) {
    const mlqd_domain *wanted = reader->domain;
    if (!wanted || reader->sizes == SIZES_ANY ||
        (reader->sizes == SIZES_AS_DEFINED && wanted->size_is_default)) {
        return true;
    }
    bool cuts = reader->sizes == SIZES_CUT;
    return (cuts ? found->width >= wanted->width && found->height >= wanted->height
                 : found->width == wanted->width && found->height == wanted->height) ||
           FAIL_WITH(reader->context, MLQD_BAD_INPUT,
                     "found %dx%d %s levels where %s%dx%d %s levels are needed", found->width,
                     found->height, found->name, cuts ? "at least " : "", wanted->width,
                     wanted->height, wanted->name);
}

bool check_same_definition(mlqd_context *context, const mlqd_domain *found,
                           const mlqd_domain *wanted) {
    return domain_equal(found, wanted) ||
           FAIL_WITH(context, MLQD_BAD_INPUT, "found %s levels where %s levels%s are needed",
                     found->name, wanted->name,
                     found->ops == wanted->ops ? " of another definition" : "");
}

bool find_translation(const level_reader *reader, const mlqd_domain *own, translation kinds) {
    const mlqd_domain *wanted = reader->domain ? reader->domain : own;
    for (int kind = 0; kind < own->tile_kind_count; kind++) {
        const tile_kind *tile = &own->tile_kinds[kind];
        for (kinds[kind] = 0; wanted->tile_kinds[kinds[kind]].glyph != tile->glyph;) {
            if (++kinds[kind] == wanted->tile_kind_count) {
                return FAIL_WITH(reader->context, MLQD_BAD_INPUT,
                                 "its %s levels have the tile '%c' (%s), which the %s levels that "
                                 "are needed lack",
                                 own->name, tile->glyph, tile->name, wanted->name);
            }
        }
    }
    return true;
}

void translate(const translation kinds, uint8_t *tiles, size_t count) {
    for (size_t i = 0; i < count; i++) {
        tiles[i] = tiles[i] == MLQD_ANY_TILE ? MLQD_ANY_TILE : kinds[tiles[i]];
    }
}

bool grid_source_open(grid_source *source, level_reader *reader, const char *definition) {
    mlqd_context *context = reader->context;
    const char *wanted = reader->domain ? reader->domain->definition : definition;
    *source = (grid_source){reader, domain_create_like(context, wanted, reader->domain)};
    mlqd_domain *own = source->domain && definition ? domain_create(context, definition) : NULL;
    const mlqd_domain *written = definition ? own : source->domain;
    if (written && check_has_tiles(context, written, "this format") &&
        find_translation(reader, written, source->kinds)) {
        legend_open(&source->legend, written, reader->of_templates, own ? NULL : reader->census);
        source->tiles = allocate(context, MAX_GRID_TILES + MAX_LINE_LENGTH, 1);
    }
    mlqd_domain_destroy(own);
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

static bool resize_domain(grid_source *source, int width, int height) {
    if (source->domain->width == width && source->domain->height == height) {
        return true;
    }
    mlqd_domain *resized = domain_for_grid(source->reader->context, source->domain, width, height);
    if (resized) {
        mlqd_domain_destroy(source->domain);
        source->domain = resized;
    }
    return resized != NULL;
}

bool grid_source_deliver(grid_source *source, int width, int height, const char *place) {
    level_reader *reader = source->reader;
    if (reader->census) {
        return true;
    }
    if (!resize_domain(source, width, height) || !reader_takes_size(reader, source->domain)) {
        return FAIL_AT(reader->context, "%s", place);
    }
    translate(source->kinds, source->tiles, source->domain->genome_size);
    return reader_deliver(reader,
                          (level_batch){source->domain, source->tiles, NULL, 1, source->entry}) &&
           report_progress(reader->context, "reading", reader->count, 0);
}

bool grid_source_add_row(grid_source *source, const line_reader *lines, int width) {
    assert(source->tiles && width >= 0);
    if (source->height++ == 0) {
        source->width = width;
        source->first_line = lines->number;
    }
    if (width != source->width) {
        return FAIL_WITH(lines->context, MLQD_BAD_INPUT,
                         "%s:%zu: this row has %d tiles, but line %zu has %d", lines->path,
                         lines->number, width, source->first_line, source->width);
    }
    return check_grid_size(lines->context, width, source->height) ||
           FAIL_WITH(lines->context, MLQD_BAD_INPUT,
                     "%s:%zu: %s, so put a blank line between levels", lines->path,
                     source->first_line, lines->context->message);
}

bool grid_source_end_rows(grid_source *source, const line_reader *lines) {
    int height = source->height;
    source->height = 0;
    char place[MESSAGE_CAPACITY];
    snprintf(place, sizeof place, "%s:%zu", lines->path, source->first_line);
    if (height == 1 && source->domain->height > 1) {
        return FAIL_WITH(lines->context, MLQD_BAD_INPUT,
                         "%s: this row stands alone; a blank line ends a level, so there must be "
                         "none inside one",
                         place);
    }
    return height == 0 || grid_source_deliver(source, source->width, height, place);
}
