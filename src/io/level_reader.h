// A level_reader says which levels a caller wants and receives them in batches, so that each format
// only has to parse. Sizes, windows and the matching of tiles are handled here for all formats.
#pragma once

#include "io/legend.h"
#include "io/line_reader.h"
#include "io/split.h"

typedef struct level_batch {
    const mlqd_domain *domain; ///< Lasts only as long as the batch.
    const uint8_t *levels;
    const uint8_t *split; ///< NULL if the file has none.
    size_t count;
    const json_t *entry;   ///< The JSON entry that the batch's one level came from, or NULL.
    const float *features; ///< [count, feature_count], or NULL. A row of NaN is not known.
} level_batch;

/// The sizes of level that a reader with a domain takes.
typedef enum size_rule {
    SIZES_AS_DEFINED, ///< Any if the domain's size is only a default, and otherwise that one.
    SIZES_EXACT,
    SIZES_ANY,
    SIZES_CUT ///< A larger level becomes every window of the domain's size.
} size_rule;

typedef struct level_reader {
    mlqd_context *context;
    const mlqd_domain *domain; ///< What the levels must be, or NULL to let each file say.
    size_t limit;              ///< Stop after this many levels; 0 for all.
    bool (*on_batch)(void *user, const level_batch *batch);
    void *user;
    bool of_templates; ///< If true, a '?' is read as MLQD_ANY_TILE.
    size_rule sizes;
    splitter *splitter; ///< If not NULL, it gives all of a level's windows one split.
    census *census;     ///< If not NULL, the reader only notes there what tiles it meets.

    size_t count;       ///< Levels read so far.
    uint64_t discarded; ///< Levels that were generated along with those and not stored.
} level_reader;

bool reader_is_full(const level_reader *reader);

/// Hands on as much of a batch as the limit allows.
bool reader_deliver(level_reader *reader, level_batch batch);

/// Fails unless the reader takes levels of this size.
bool reader_takes_size(const level_reader *reader, const mlqd_domain *found);

/// Levels that are no grids cannot be translated, so their domain must be the very one.
bool check_same_definition(mlqd_context *context, const mlqd_domain *found,
                           const mlqd_domain *wanted);

/// Maps each kind of tile in a file's own domain to the reader's kind with the same glyph.
typedef uint8_t translation[MAX_TILE_KINDS];
bool find_translation(const level_reader *reader, const mlqd_domain *own, translation kinds);
void translate(const translation kinds, uint8_t *tiles, size_t count);

/// The state of a format that finds its levels one by one, as grids of any size.
typedef struct grid_source {
    level_reader *reader;
    mlqd_domain *domain; ///< The domain of the latest level.
    legend legend;
    translation kinds;
    uint8_t *tiles; ///< [MAX_GRID_TILES], and then a spare row, for the level being read.
    int width;      ///< The level's size so far, in a format with a row on each line.
    int height;
    size_t first_line;
    const json_t *entry; ///< It is passed on in the batch.
} grid_source;

/// The legend is that of the file's own definition if that is not NULL, and otherwise the reader's.
/// Close the source whether or not it opened.
bool grid_source_open(grid_source *source, level_reader *reader, const char *definition);
void grid_source_close(grid_source *source);

/// Fails if a level of that size is over the limits.
bool check_grid_size(mlqd_context *context, size_t width, size_t height);

/// Delivers `tiles`. An error about the level itself starts with `place`.
bool grid_source_deliver(grid_source *source, int width, int height, const char *place);

/// Counts the current line as the level's next row.
bool grid_source_add_row(grid_source *source, const line_reader *lines, int width);
/// Delivers those rows, if there are any.
bool grid_source_end_rows(grid_source *source, const line_reader *lines);
