// Reading Tiled's maps, once either format has been parsed.
#include "io/formats/tiled.h"

#include "base/memory.h"

#include <assert.h>
#include <resolv.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// The upper four bits of a cell flip and turn its tile.
static const uint32_t gid_mask = 0x0FFFFFFF;

static const char blanks[] = " \t\r\n";

bool tiled_set_size(tiled_map *map, size_t width, size_t height, bool infinite) {
    map->width = width;
    map->height = height;
    return infinite ? FAIL_WITH(map->context, MLQD_BAD_INPUT,
                                "this map is infinite; turn that off in Tiled's map properties")
                    : check_grid_size(map->context, width, height);
}

bool tiled_set_property(tiled_map *map, const char *name, const char *value) {
    if (strcmp(name, DOMAIN_PROPERTY) == 0) {
        free(map->definition);
        map->definition = format_text(map->context, "%s", value);
        return map->definition != NULL;
    }
    map->level_per_layer |= strcmp(name, LAYERS_PROPERTY) == 0 && strcmp(value, "true") == 0;
    return true;
}

uint32_t *tiled_add_layer(tiled_map *map, bool visible) {
    if (map->layer_count == MAX_TILED_LAYERS) {
        set_error(map->context, MLQD_BAD_INPUT, "over %d layers, the limit", MAX_TILED_LAYERS);
        return NULL;
    }
    uint32_t *cells = allocate(map->context, map->width * map->height, sizeof *cells);
    map->layers[map->layer_count] = (tiled_layer){visible, cells};
    map->layer_count += cells != NULL;
    return cells;
}

bool tiled_check_cell_count(const tiled_map *map, size_t count) {
    return count == map->width * map->height ||
           FAIL_WITH(map->context, MLQD_BAD_INPUT, "the layer has too %s cells for a %zux%zu map",
                     count < map->width * map->height ? "few" : "many", map->width, map->height);
}

static bool decode_csv(const tiled_map *map, const char *text, uint32_t *cells) {
    size_t count = 0;
    for (text += strspn(text, blanks); *text && count <= map->width * map->height; count++) {
        char *end = NULL;
        unsigned long long gid = strtoull(text, &end, 10);
        end += strspn(end, blanks);
        if (*text < '0' || *text > '9' || gid > UINT32_MAX || (*end && *end != ',')) {
            return FAIL_WITH(map->context, MLQD_BAD_INPUT,
                             "row %zu, column %zu of the layer is not a tile's number",
                             count / map->width + 1, count % map->width + 1);
        }
        if (count < map->width * map->height) {
            cells[count] = (uint32_t)gid;
        }
        text = end + (*end == ',');
        text += strspn(text, blanks);
    }
    return tiled_check_cell_count(map, count);
}

// Replaces *bytes with their decompressed form. It stops one cell past the map's size, so that
// oversized data is noticed without being unpacked.
static bool inflate_cells(const tiled_map *map, uint8_t **bytes, size_t *size) {
    size_t room = 4 * (map->width * map->height + 1);
    uint8_t *inflated = allocate(map->context, room, 1);
    z_stream stream = {
        .next_in = *bytes, .avail_in = (uInt)*size, .next_out = inflated, .avail_out = (uInt)room};
    const int zlib_or_gzip = MAX_WBITS + 32;
    bool ok = inflated && inflateInit2(&stream, zlib_or_gzip) == Z_OK;
    if (ok) {
        ok = inflate(&stream, Z_FINISH) == Z_STREAM_END || stream.avail_out == 0 ||
             FAIL_WITH(map->context, MLQD_BAD_INPUT, "the layer's compressed data is damaged");
        inflateEnd(&stream);
    }
    free(*bytes);
    *bytes = inflated;
    *size = room - stream.avail_out;
    return ok;
}

static bool decode_base64(const tiled_map *map, const char *text, bool compressed,
                          uint32_t *cells) {
    size_t size = strlen(text) + 1;
    uint8_t *bytes = allocate(map->context, size, 1);
    int decoded = bytes ? b64_pton(text, bytes, size) : 0;
    size = (size_t)decoded;
    bool ok =
        bytes &&
        (decoded >= 0 || FAIL_WITH(map->context, MLQD_BAD_INPUT, "the layer is not base64")) &&
        (!compressed || inflate_cells(map, &bytes, &size)) &&
        tiled_check_cell_count(map, size % 4 ? 0 : size / 4);
    for (size_t i = 0; ok && i < size; i++) {
        cells[i / 4] |= (uint32_t)bytes[i] << 8 * (i % 4);
    }
    free(bytes);
    return ok;
}

bool tiled_decode_layer(tiled_map *map, const char *text, const char *encoding,
                        const char *compression) {
    assert(map->layer_count > 0);
    uint32_t *cells = map->layers[map->layer_count - 1].cells;
    if (strcmp(encoding, "csv") == 0) {
        return decode_csv(map, text, cells);
    }
    bool compressed = strcmp(compression, "zlib") == 0 || strcmp(compression, "gzip") == 0;
    if (strcmp(encoding, "base64") == 0 && (compressed || !*compression)) {
        return decode_base64(map, text, compressed, cells);
    }
    return FAIL_WITH(map->context, MLQD_BAD_INPUT,
                     "cannot read a layer in '%.20s'; choose CSV, or Base64 with zlib or gzip, in "
                     "Tiled's map properties",
                     *compression ? compression : encoding);
}

static uint32_t gid_at(const tiled_map *map, size_t level, size_t cell) {
    assert(level < map->layer_count);
    if (map->level_per_layer) {
        return map->layers[level].cells[cell] & gid_mask;
    }
    for (size_t layer = map->layer_count; layer-- > 0;) {
        if (map->layers[layer].visible && map->layers[layer].cells[cell] & gid_mask) {
            return map->layers[layer].cells[cell] & gid_mask;
        }
    }
    return 0;
}

static bool deliver_level(const tiled_map *map, grid_source *source, size_t level,
                          const char *path) {
    for (size_t cell = 0; cell < map->width * map->height; cell++) {
        uint32_t gid = gid_at(map, level, cell);
        int64_t id = gid ? (int64_t)gid - (map->first_gid ? map->first_gid : 1) : EMPTY_CELL_ID;
        if (!tile_from_id(map->context, &source->legend, id, &source->tiles[cell])) {
            return FAIL_AT(map->context, "%s: level %zu, row %zu, column %zu", path, level + 1,
                           cell / map->width + 1, cell % map->width + 1);
        }
    }
    return grid_source_deliver(source, (int)map->width, (int)map->height, path);
}

static bool deliver_levels(const tiled_map *map, level_reader *reader, const char *path) {
    if (map->layer_count == 0) {
        return FAIL_WITH(map->context, MLQD_BAD_INPUT, "%s: it has no layer of tiles", path);
    }
    grid_source source;
    bool ok = grid_source_open(&source, reader, map->definition) ||
              FAIL_AT(map->context, "%s: property " DOMAIN_PROPERTY, path);
    size_t count = map->level_per_layer ? map->layer_count : 1;
    for (size_t level = 0; ok && level < count && !reader_is_full(reader); level++) {
        ok = deliver_level(map, &source, level, path);
    }
    grid_source_close(&source);
    return ok;
}

bool tiled_finish(tiled_map *map, bool ok, level_reader *reader, const char *path) {
    ok = ok && deliver_levels(map, reader, path);
    for (size_t i = 0; i < map->layer_count; i++) {
        free(map->layers[i].cells);
    }
    free(map->definition);
    return ok;
}
