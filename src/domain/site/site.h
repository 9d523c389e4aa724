// Building sites laid out by Wave Function Collapse (Villaggi, Stoddart and Gaier, "Harnessing
// Game-Inspired Content Creation for Intuitive Generative Design and Optimization").
// docs/site.md has the format of a definition.
//
// A genome is the layout, with FIXED set in its fixed tiles, then a weight for each kind of tile,
// and then the seed of the collapse. Since it holds its layout, only a mutation has to collapse.
#pragma once

#include "domain/grid.h"
#include "domain/wave.h"

#include <assert.h>

enum { MAX_SITE_SIDE = 64, MAX_SITE_TILES = MAX_SITE_SIDE * MAX_SITE_SIDE, MAX_SITE_KINDS = 64 };
enum { FIXED = 0x80, USUAL_WEIGHT = 128, SITE_SEED_BYTES = 4, SITE_NAME_CAPACITY = 32 };
enum { FACADE_PER_UNIT, OPEN_AREA, BUILDINGS, SITE_FEATURES };
enum { VENTILATION, CARBON, QUIET, UNITS, CORE_PROXIMITY, SITE_OBJECTIVES };

/// These are what a feature's value of 1 stands for. For the open area, that is the whole site.
enum { MOST_FACADE_PER_UNIT = 10, MOST_BUILDINGS = 100 };

/// Roads and the outside stand only where the site's template gives them. The last three roles make
/// up buildings.
typedef enum site_role { ROAD, OUTSIDE, OPEN, FACADE, APARTMENT, CORE, SITE_ROLES } site_role;

static_assert(ROAD == 0 && OUTSIDE == 1 && OPEN == 2 && FACADE == 3 && APARTMENT == 4 && CORE == 5,
              "role >= OPEN means land, and role >= FACADE means a building");
static_assert((int)MAX_SITE_KINDS <= FIXED && MAX_SITE_KINDS <= 8 * sizeof(kind_set),
              "a kind must fit below the FIXED bit and in a kind_set");

typedef struct site_kind {
    char name[SITE_NAME_CAPACITY];
    char glyph;
    site_role role;
    uint32_t colour;
    float sound;     ///< For a road, the energy of its sound one tile away.
    float frequency; ///< How many times it occurs in the examples.
    kind_set neighbours[HEADINGS];
} site_kind;

typedef struct site_domain {
    mlqd_domain base;
    int width;
    int height;
    int tiles;
    int kind_count;
    site_kind kinds[MAX_SITE_KINDS];
    bool fixes_tiles;
    /// The site's given tiles, with MLQD_ANY_TILE for free ones.
    uint8_t template_tiles[MAX_SITE_TILES];
    kind_set possible[MAX_SITE_TILES];    ///< The kinds that the template and the edges allow.
    uint8_t first_layout[MAX_SITE_TILES]; ///< A layout that is known to fit.
    adjacency adjacency;
    mlqd_axis axes[SITE_FEATURES];
    feature_unit units[SITE_FEATURES];
} site_domain;

extern const domain_ops site_ops;
extern const genome_codec site_codec;
extern const char *const site_feature_names[SITE_FEATURES];

static inline const site_domain *as_site(const mlqd_domain *domain) {
    return (const site_domain *)domain;
}

static inline int kind_in(const uint8_t *layout, int tile) {
    return layout[tile] & ~FIXED;
}

/// Returns the tile next to (x, y) in that heading, or -1 at the edge.
static inline int tile_toward(const site_domain *site, int x, int y, heading heading) {
    x += (heading == EAST) - (heading == WEST);
    y += (heading == SOUTH) - (heading == NORTH);
    return x < 0 || y < 0 || x >= site->width || y >= site->height ? -1 : y * site->width + x;
}

bool read_site(site_domain *site, mlqd_context *context, json_t *definition);

/// Reads a list of equally long strings of glyphs, at most MAX_SITE_SIDE each way. With
/// `is_template`, a '?' is MLQD_ANY_TILE.
bool read_rows(mlqd_context *context, const site_domain *site, const json_t *rows, bool is_template,
               uint8_t *tiles, int *width, int *height);

/// Works out `adjacency`, `possible` and `first_layout`, and fails if nothing fits the site.
bool prepare_collapse(site_domain *site, mlqd_context *context);

/// Lays out anew every tile of a genome that is not fixed. After too many contradictions it returns
/// false, and leaves the layout as it was.
bool collapse(const site_domain *site, uint8_t *genome);

void evaluate_site(const mlqd_domain *domain, const uint8_t *genome, evaluation *result);
void explain_site(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity);

/// find_clearance gives the steps from each tile to the nearest building, up to MOST_CLEARANCE.
enum { MOST_CLEARANCE = 4 };
void find_clearance(const site_domain *site, const uint8_t *layout, uint8_t *clearance);

void draw_site(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas);
