// A domain is a table of functions over a genome of fixed size. Search, learning, metrics and
// pictures know content only through it. To add one, write a folder and list it in registry.c.
#pragma once

#include "base/context.h"
#include "base/random_group.h"
#include "domain/canvas.h"
#include "domain/group/member_set.h"
#include "domain/template.h"

#include <jansson.h>
#include <stdio.h>

typedef enum tile_mark { MARK_FILL, MARK_DISC, MARK_SQUARE } tile_mark;

/// The first is Tiled's number for a cell with no tile.
enum { EMPTY_CELL_ID = -1, MAX_TILE_ID = 4095 };

typedef struct tile_kind {
    char glyph;
    int id; ///< Its number in CSV, JSON and Tiled's files.
    const char *name;
    uint32_t colour;
    tile_mark mark; ///< A disc or square stands on the colour of the first kind.
} tile_kind;

typedef void vary_fn(const mlqd_domain *domain, uint8_t *genome, random_stream *random);

typedef struct evaluation evaluation;

/// How a genome that is no grid of tiles is checked, stored and shown.
typedef struct genome_codec {
    /// Fails for bytes that the other functions cannot take.
    bool (*check)(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome);
    /// An object. The numbers at its top level get columns in tables, and heat maps.
    json_t *(*to_json)(const mlqd_domain *domain, const uint8_t *genome);
    /// The genome starts zeroed.
    bool (*from_json)(mlqd_context *context, const mlqd_domain *domain, json_t *object,
                      uint8_t *genome);
    /// Lines for people.
    void (*print)(const mlqd_domain *domain, const uint8_t *genome, FILE *stream);
} genome_codec;

/// Every function may run on many threads at once.
typedef struct domain_ops {
    const char *name;
    /// Allocates the domain, and adds to the definition the defaults it chose.
    mlqd_domain *(*create)(mlqd_context *context, json_t *definition);
    /// Optional: frees what the domain holds beyond its own allocation.
    void (*release)(mlqd_domain *domain);
    const genome_codec *codec; ///< NULL for a grid of tiles.
    /// For grids: adds a size to a definition, for levels whose file does not name their domain.
    bool (*define_grid)(mlqd_context *context, json_t *definition, int width, int height);

    vary_fn *randomize;
    vary_fn *mutate;

    /// From 0 to 1, and 1 exactly when the genome is feasible.
    double (*feasibility)(const mlqd_domain *domain, const uint8_t *genome);
    /// Writes a line for each broken constraint.
    void (*explain)(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity);
    /// One feature of a feasible genome, from 0 to 1, at the cost of that feature alone.
    double (*feature)(const mlqd_domain *domain, const uint8_t *genome, int index);
    void (*features)(const mlqd_domain *domain, const uint8_t *genome, double *values);

    /// Optional, for a domain that has objectives, or whose figures all come from one costly
    /// computation. The result starts zeroed. Call it through evaluation.h.
    void (*evaluate)(const mlqd_domain *domain, const uint8_t *genome, evaluation *result);

    /// Optional, for grids of up to MAX_TEMPLATE_TILES: marks the tiles that a line of `explain` is
    /// about. Lines count from 0.
    void (*blame)(const mlqd_domain *domain, const uint8_t *genome, int line, bool *blamed);

    /// Optional, for puzzles: writes the moves that make a genome feasible, or nothing.
    void (*solution)(const mlqd_domain *domain, const uint8_t *genome, char *moves,
                     size_t capacity);

    /// Optional, for a domain that is faster on a group of genomes than on each in turn. The
    /// results must be exactly those of the entries above. Call them through group.h.
    void (*mutate_group)(const mlqd_domain *domain, uint8_t *genomes, int count,
                         random_group *randoms);
    void (*feasibility_group)(const mlqd_domain *domain, const uint8_t *genomes, int count,
                              double *scores);
    /// Sets values[member, feature] for each member of wanted[feature]; those are all feasible.
    void (*features_group)(const mlqd_domain *domain, const uint8_t *genomes,
                           const member_set *wanted, double *values);

    /// Between a genome and `symbol_count` symbols, each below `symbol_kinds`.
    void (*to_symbols)(const mlqd_domain *domain, const uint8_t *genome, uint16_t *symbols);
    void (*from_symbols)(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *genome);

    /// Draws within the domain's `view`.
    void (*draw)(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas);
    /// Optional, for grids with art of their own: one tile in the unit square, with no ground.
    void (*draw_sprite)(canvas *canvas, int kind, double x, double y);
} domain_ops;

/// What a feature's value of 1 stands for, in a report.
typedef struct feature_unit {
    double scale;
    const char *name;
} feature_unit;

typedef struct picture_view {
    double width;
    double height;
    int pixels; ///< Along the longer side, for its details to show.
} picture_view;

struct mlqd_domain {
    const domain_ops *ops;
    char name[32];
    char *definition;        ///< Complete and canonical JSON: equal text means the same domain.
    bool size_is_default;    ///< The user named no size, so a file's own size may stand.
    bool is_square;          ///< At any size, so a row too many or too few always shows.
    bool has_no_constraints; ///< So any part of a level is a level too.
    size_t genome_size;
    int group_size; ///< What suits the group entries, or 0 if any size does.
    int feature_count;
    const char *const *feature_names;
    const feature_unit *feature_units; ///< NULL if the values speak for themselves.
    int objective_count;
    const char *const *objective_names;
    const char *search;                ///< The default for evolving; NULL for FI-CPA.
    mlqd_archive_options illumination; ///< The defaults, where they are not 0.
    picture_view view;
    int symbol_count;
    int symbol_kinds;
    int width; ///< A genome that has a codec counts as one row of bytes, with no kinds of tile.
    int height;
    int tile_kind_count; ///< The genome is a row-major grid of indices into `tile_kinds`.
    const tile_kind *tile_kinds;
    const grid_rules *rules; ///< Which tiles may come next.
    bool lacks_callbacks;    ///< It is a program's own, and was read from a file without them.
    mlqd_callbacks callbacks;
};

/// From a name or JSON text; NULL gives the default domain.
mlqd_domain *domain_create(mlqd_context *context, const char *definition);

/// The same from JSON, to which it adds the defaults.
mlqd_domain *domain_from_json(mlqd_context *context, json_t *definition);

/// From a definition that may be that of `like`, whose callbacks it then shares. That may be NULL.
mlqd_domain *domain_create_like(mlqd_context *context, const char *definition,
                                const mlqd_domain *like);
mlqd_domain *domain_copy(mlqd_context *context, const mlqd_domain *domain);

/// Whether a domain of this name needs no definition.
bool is_built_in_domain(const char *name);

/// Fails if the domain lacks its callbacks.
bool check_can_judge(mlqd_context *context, const mlqd_domain *domain);

/// The domain of the same kind as `like`, or of the default kind, for grids of this size.
mlqd_domain *domain_for_grid(mlqd_context *context, const mlqd_domain *like, int width, int height);

bool domain_equal(const mlqd_domain *domain, const mlqd_domain *other);

/// Fails for bytes that are no genome of the domain.
bool check_genome(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome);

/// Fails, naming `what` as the thing that needs them, unless the levels are grids of tiles.
bool check_has_tiles(mlqd_context *context, const mlqd_domain *domain, const char *what);

/// The error lists the choices.
bool find_feature(mlqd_context *context, const mlqd_domain *domain, const char *name, int *feature);

/// Fails unless it is from 0 to 1, and says what 1 stands for.
bool check_feature_value(mlqd_context *context, const mlqd_domain *domain, int feature,
                         double value);

/// For `explain`. A line that does not fit is left out.
void add_line(char *text, size_t capacity, const char *format, ...) PRINTF_LIKE(3);

static inline bool domain_feasible(const mlqd_domain *domain, const uint8_t *genome) {
    return domain->ops->feasibility(domain, genome) == 1;
}
