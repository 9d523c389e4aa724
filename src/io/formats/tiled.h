// What Tiled's two formats, TMX in XML and TMJ in JSON, have in common. Either parser fills a
// tiled_map through the functions below, and tiled_finish turns that into levels. Tiled calls the
// number in a cell a gid: it is 0 for an empty cell, and otherwise first_gid plus the tile's id.
#pragma once

#include "io/formats/printed_file.h"

/// Properties of the maps that mlqd writes: the domain's definition, and whether each layer is a
/// level. Otherwise a map is one level, in which each cell has its topmost visible tile.
#define DOMAIN_PROPERTY "mlqd_domain"
#define LAYERS_PROPERTY "mlqd_level_per_layer"

/// MAX_TILED_CELLS keeps a written map small enough to read back, at up to five characters a cell.
enum { MAX_TILED_LAYERS = 1000, MAX_TILED_CELLS = 10000000, MAX_TILED_DEPTH = 32 };

typedef struct tiled_layer {
    bool visible;
    uint32_t *cells; ///< The gids, with their flip bits.
} tiled_layer;

/// A map as it is being read. The errors of the functions that fill it do not say where.
typedef struct tiled_map {
    mlqd_context *context;
    size_t width;
    size_t height;
    uint32_t first_gid; ///< It comes from the first tileset, and is 0 if there is none.
    char *definition;
    bool level_per_layer;
    tiled_layer layers[MAX_TILED_LAYERS];
    size_t layer_count;
} tiled_map;

bool tiled_set_size(tiled_map *map, size_t width, size_t height, bool infinite);
bool tiled_set_property(tiled_map *map, const char *name, const char *value);
/// Adds a layer and returns its cells, which are all empty, or NULL on failure.
uint32_t *tiled_add_layer(tiled_map *map, bool visible);
/// Fills the last layer from text in the encoding "csv" or "base64". `compression` may be empty.
bool tiled_decode_layer(tiled_map *map, const char *text, const char *encoding,
                        const char *compression);
bool tiled_check_cell_count(const tiled_map *map, size_t count);

/// Delivers the map's levels to the reader if `ok`, and in any case frees what the map holds.
bool tiled_finish(tiled_map *map, bool ok, level_reader *reader, const char *path);

/// Delivers the levels of a TMJ map that has already been parsed as JSON.
bool take_tmj(level_reader *reader, const char *path, json_t *document);

enum { TILESET_TILE_SIZE = 32 };

/// The name of a tileset's picture is the domain's name and then this.
#define TILESET_SUFFIX "-tiles.png"

/// A picture with a tile for each number up to the domain's highest.
typedef struct tileset {
    char image[64]; ///< The name of its file, which lies beside the map.
    int count;
    int columns;
    int width;
    int height;
} tileset;

/// Checks that the map can be written, and writes its tileset's picture.
bool tiled_begin_writing(const printed_file *file, tileset *tileset);
