// A domain is one kind of level with its rules, given as a table of functions over a genome: the
// bytes of one level, whose number the domain sets. Search, learning, metrics and pictures know
// levels only through this table. A domain never changes once it is made, so threads may share it.
// To add one, write a folder and list it in registry.c.
#pragma once

#include "base/context.h"
#include "base/random_group.h"
#include "domain/canvas.h"
#include "domain/group/member_set.h"
#include "domain/pattern_rules.h"

#include <jansson.h>
#include <stdio.h>

typedef enum tile_mark { MARK_FILL, MARK_DISC, MARK_SQUARE } tile_mark;

/// The range of a tile's id. EMPTY_CELL_ID is Tiled's number for a cell with no tile.
enum { EMPTY_CELL_ID = -1, MAX_TILE_ID = 4095 };

typedef struct tile_kind {
    char glyph;
    int id; ///< Its number in CSV, JSON and Tiled's files.
    const char *name;
    uint32_t colour;
    tile_mark mark; ///< A disc or square stands on the colour of the ground.
} tile_kind;

/// A symmetry moves a grid's tiles by any of these steps, and is their sum. The same sum also
/// stands for the group of all the symmetries that need no other steps.
enum { FLIP_LEFT_RIGHT = 1, FLIP_TOP_BOTTOM = 2, SWAP_AXES = 4, EVERY_SYMMETRY = 7 };
typedef unsigned symmetry;

typedef void vary_fn(const mlqd_domain *domain, uint8_t *genome, random_stream *random);

typedef void guided_fn(const mlqd_domain *domain, uint8_t *level, const uint8_t *given,
                       random_stream *random);

typedef struct evaluation evaluation;

/// How a genome that is no grid of tiles is checked, stored and shown.
typedef struct genome_codec {
    /// Fails for bytes that the other functions cannot take.
    bool (*check)(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome);
    /// Returns an object. Each number at its top level gets a column in tables, and a heat map.
    json_t *(*to_json)(const mlqd_domain *domain, const uint8_t *genome);
    /// Fills a zeroed genome from what to_json wrote.
    bool (*from_json)(mlqd_context *context, const mlqd_domain *domain, json_t *object,
                      uint8_t *genome);
    /// Prints the level as lines for people to read.
    void (*print)(const mlqd_domain *domain, const uint8_t *genome, FILE *stream);
} genome_codec;

/// A grid domain's own form for a level in a JSON file: an object, called an entry, which may hold
/// more than the tiles.
typedef struct entry_form {
    const char *key; ///< An object is an entry if this member is a string.
    /// Returns an entry's tiles as a list of strings, one for each row.
    json_t *(*rows)(const json_t *entry);
    /// Returns a level's entry, with what else the `original` entry held. That may be NULL.
    json_t *(*write)(const mlqd_domain *domain, const uint8_t *genome, const json_t *original);
} entry_form;

/// A domain's own way to sort the levels of the workbench's library into cells. Libraries store
/// the cells, so a change to their numbers needs a migration.
typedef struct cell_scheme {
    int count;
    /// Checks a level against the solution that came with it, and sets the row's "cell" and
    /// "solution". A level that the library must not take fails with MLQD_TOO_INFEASIBLE.
    bool (*file)(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome,
                 const char *solution, json_t *row);
    /// Returns an object with the "cell" and what it stands for.
    json_t *(*describe)(int cell);
    /// Returns a small number, from 0 up, that says how hard a cell is to fill.
    int (*difficulty)(int cell);
} cell_scheme;

/// Every function may run on many threads at once.
typedef struct domain_ops {
    const char *name;
    /// Allocates the domain, and adds to the definition the defaults it chose.
    mlqd_domain *(*create)(mlqd_context *context, json_t *definition);
    /// Optional: frees what the domain holds beyond its own allocation.
    void (*release)(mlqd_domain *domain);
    const genome_codec *codec; ///< NULL for a grid of tiles.
    const entry_form *entries; ///< NULL if a grid is written as a plain list of rows.
    const cell_scheme *cells;  ///< NULL if the library goes by two features.
    bool mixes_sizes;          ///< A request may hold a level of any size, whatever is defined.
    /// For grids: adds a size to a definition, for levels whose file does not name their domain.
    bool (*define_grid)(mlqd_context *context, json_t *definition, int width, int height);

    /// Optional: fails for rules that no level can meet, and notes any that seem unintended.
    bool (*check_rules)(mlqd_context *context, const mlqd_domain *domain);

    vary_fn *randomize;
    vary_fn *mutate;
    /// A domain that `is_guided` has these two. The first makes one small change to a feasible
    /// level, and the second tries to make a level feasible. They change only the tiles that are
    /// free in the template `given`, which may be NULL.
    guided_fn *edit;
    guided_fn *mend;

    /// Returns a score from 0 to 1, which is 1 exactly when the genome is feasible.
    double (*feasibility)(const mlqd_domain *domain, const uint8_t *genome);
    /// Writes a line for each broken constraint.
    void (*explain)(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity);
    /// Sets every feature of a feasible genome, from 0 to 1.
    void (*features)(const mlqd_domain *domain, const uint8_t *genome, double *values);
    /// Optional, for a domain in which one feature costs less than all: returns that feature.
    double (*feature)(const mlqd_domain *domain, const uint8_t *genome, int index);

    /// Optional: returns how safely a feasible genome meets the constraints that the mask cannot
    /// enforce, from 0 if it only just does to 1 if more would not help.
    double (*margin)(const mlqd_domain *domain, const uint8_t *genome);

    /// Optional, for a domain that has objectives, or whose figures all come from one costly
    /// computation. The result starts zeroed. Call it through evaluation.h.
    void (*evaluate)(const mlqd_domain *domain, const uint8_t *genome, evaluation *result);

    /// Optional, for grids of up to MAX_TEMPLATE_TILES: marks the tiles that a line of `explain` is
    /// about. Lines count from 0.
    void (*blame)(const mlqd_domain *domain, const uint8_t *genome, int line, bool *blamed);

    /// Optional, for grids: lists the tiles of the path that solves a level, and returns how many
    /// there are, or 0 if it has none. A place above the level is negative. The caller frees
    /// *tiles.
    int (*trace)(const mlqd_domain *domain, const uint8_t *genome, int **tiles);

    /// Optional: returns an object of texts that are shown with a level, such as its solution.
    json_t *(*notes)(const mlqd_domain *domain, const uint8_t *genome);

    /// Optional, for a domain that is faster on a group of genomes than on each in turn. The
    /// results must be exactly those of the entries above. Call them through group.h.
    void (*mutate_group)(const mlqd_domain *domain, uint8_t *genomes, int count,
                         random_group *randoms);
    void (*feasibility_group)(const mlqd_domain *domain, const uint8_t *genomes, int count,
                              double *scores);
    /// Sets values[member, feature] for each member of wanted[feature]; those are all feasible.
    void (*features_group)(const mlqd_domain *domain, const uint8_t *genomes,
                           const member_set *wanted, double *values);

    /// These convert between a genome and `symbol_count` symbols, each below `symbol_kinds`.
    void (*to_symbols)(const mlqd_domain *domain, const uint8_t *genome, uint16_t *symbols);
    void (*from_symbols)(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *genome);

    /// Draws within the domain's `view`.
    void (*draw)(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas);
    /// Optional, for grids with art of their own: draws one tile in a unit square, with no ground.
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
    int pixels; ///< How many the longer side needs for its details to show.
} picture_view;

struct mlqd_domain {
    const domain_ops *ops;
    char name[32];
    char *definition;        ///< Complete and canonical JSON: equal text means the same domain.
    bool size_is_default;    ///< The user named no size, so a file's own size may stand.
    bool is_square;          ///< Levels are square at any size, so a missing row shows.
    bool has_no_constraints; ///< Any part of a level is then a level too.
    size_t genome_size;
    int group_size; ///< The count that suits the *_group functions, or 0 if any does.
    int feature_count;
    const char *const *feature_names;
    /// `create` may leave a unit zeroed, which makes that feature a plain share.
    feature_unit feature_units[MLQD_MAX_FEATURES];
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
    int ground; ///< The kind of tile on which others stand.
    bool has_border;
    int border; ///< The kind of every tile in the outer ring, if it has a border.
    /// Random changes would break its rules, so its mutation is costly and keeps a level feasible.
    bool is_guided;
    int variation_cost; ///< If so, roughly how many times longer a step takes than in a simple
                        ///< style.
    const pattern_rules *patterns; ///< The style that every window must be in, or NULL.
    const grid_rules *rules;       ///< For grids: the constraints that the sampler's mask enforces.
    /// Further rules for the mask, or NULL. They keep a route open past the tiles that it avoids.
    const grid_rules *route_rules;
    symmetry symmetries;      ///< The group that is known to leave the rules unchanged.
    bool declares_symmetries; ///< The definition lists them, so training uses them by default.
    bool lacks_callbacks;     ///< It was read from a file, which cannot hold its callbacks.
    mlqd_callbacks callbacks;
};

/// The names that a user may give for a domain, built in or shipped as a file. NULL ends the list.
extern const char *const domain_names[];

/// Makes a domain from a built-in name or from JSON text. NULL gives the default domain.
mlqd_domain *domain_create(mlqd_context *context, const char *definition);

/// Makes a domain from a JSON object, and adds to that object the defaults that it chose.
mlqd_domain *domain_from_json(mlqd_context *context, json_t *definition);

/// Acts as domain_create, but the result shares the callbacks of `like` if their definitions are
/// equal. `like` may be NULL.
mlqd_domain *domain_create_like(mlqd_context *context, const char *definition,
                                const mlqd_domain *like);
mlqd_domain *domain_copy(mlqd_context *context, const mlqd_domain *domain);

/// Returns whether a domain of this name needs no file.
bool is_built_in_domain(const char *name);

/// Returns the kind of domain whose entry_form a JSON value has, or NULL if it is no entry.
const domain_ops *ops_of_entry(const json_t *value);

/// Fails if no search could succeed, because the domain lacks its callbacks or its rules contradict
/// each other.
bool check_can_search(mlqd_context *context, const mlqd_domain *domain);

/// Fails if the domain lacks its callbacks.
bool check_can_judge(mlqd_context *context, const mlqd_domain *domain);

/// Makes the domain that is `like`, or the default one if that is NULL, at another size.
mlqd_domain *domain_for_grid(mlqd_context *context, const mlqd_domain *like, int width, int height);

bool domain_equal(const mlqd_domain *domain, const mlqd_domain *other);

/// Fails for bytes that are no genome of the domain.
bool check_genome(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome);

/// Fails, naming `what` as the thing that needs them, unless the levels are grids of tiles.
bool check_has_tiles(mlqd_context *context, const mlqd_domain *domain, const char *what);

/// Finds a feature's index by its name. The error lists the choices.
bool find_feature(mlqd_context *context, const mlqd_domain *domain, const char *name, int *feature);

/// Fails unless the value is from 0 to 1. The error says what 1 stands for in the feature's unit.
bool check_feature_value(mlqd_context *context, const mlqd_domain *domain, int feature,
                         double value);

/// Appends a line to the text that `explain` writes, or leaves it out if it does not fit.
void add_line(char *text, size_t capacity, const char *format, ...) PRINTF_LIKE(3);

/// Returns whether measuring a level costs so much that datasets keep its features.
static inline bool has_costly_features(const mlqd_domain *domain) {
    return domain->ops->evaluate != NULL;
}

static inline bool domain_feasible(const mlqd_domain *domain, const uint8_t *genome) {
    return domain->ops->feasibility(domain, genome) == 1;
}
