// The site's entry in the table of domains, with its random genomes and mutation. Both change the
// genes and then collapse. If that fails, the earlier layout stays, so every layout that they make
// fits the examples.
#include "domain/site/site.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/evaluation.h"

#include <stdlib.h>
#include <string.h>

enum { PIXELS_PER_TILE = 13, FIRST_WEIGHT_SPREAD = 40, WEIGHT_STEP = 8 };

const char *const site_feature_names[SITE_FEATURES] = {
    [FACADE_PER_UNIT] = "facade_per_unit", [OPEN_AREA] = "open_area", [BUILDINGS] = "buildings"};
static const char *const objective_names[SITE_OBJECTIVES] = {[VENTILATION] = "ventilation",
                                                             [CARBON] = "carbon",
                                                             [QUIET] = "quiet",
                                                             [UNITS] = "units",
                                                             [CORE_PROXIMITY] = "core_proximity"};

static void release(mlqd_domain *domain) {
    adjacency_close(&((site_domain *)domain)->adjacency);
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    site_domain *site = allocate(context, 1, sizeof *site);
    if (!site) {
        return NULL;
    }
    if (!read_site(site, context, definition)) {
        release(&site->base);
        free(site);
        return NULL;
    }
    site->base = (mlqd_domain){
        .genome_size = (size_t)site->tiles + site->kind_count + SITE_SEED_BYTES,
        .feature_count = SITE_FEATURES,
        .feature_names = site_feature_names,
        .objective_count = SITE_OBJECTIVES,
        .objective_names = objective_names,
        .illumination = {"t-domino", site->axes, .axis_count = SITE_FEATURES, .initial = 300,
                         .batch = 30},
        .view = {site->width, site->height, PIXELS_PER_TILE * max_int(site->width, site->height)},
        .symbol_count = site->tiles,
        .symbol_kinds = site->kind_count};
    memcpy(site->base.feature_units, site->units, sizeof site->units);
    return &site->base;
}

static void nudge_weights(const site_domain *site, uint8_t *genome, int reach,
                          random_stream *random) {
    for (uint8_t *weight = genome + site->tiles; weight < genome + site->tiles + site->kind_count;
         weight++) {
        *weight = (uint8_t)clamp_int(*weight + (int)random_below(random, 2 * reach + 1) - reach, 0,
                                     UINT8_MAX);
    }
}

static void reseed(const site_domain *site, uint8_t *genome, random_stream *random) {
    for (int i = 0; i < SITE_SEED_BYTES; i++) {
        genome[site->tiles + site->kind_count + i] = (uint8_t)random_word(random);
    }
}

static void randomize(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    const site_domain *site = as_site(domain);
    memcpy(genome, site->first_layout, site->tiles);
    memset(genome + site->tiles, USUAL_WEIGHT, site->kind_count);
    nudge_weights(site, genome, FIRST_WEIGHT_SPREAD, random);
    reseed(site, genome, random);
    collapse(site, genome);
}

// Fixes a tile of the present layout, or frees one.
static void change_fixed_tiles(const site_domain *site, uint8_t *layout, random_stream *random) {
    uint8_t wanted = random_below(random, 2) ? FIXED : 0;
    uint16_t choices[MAX_SITE_TILES];
    uint32_t count = 0;
    for (int tile = 0; tile < site->tiles; tile++) {
        choices[count] = (uint16_t)tile;
        count += (layout[tile] & FIXED) != wanted && site->template_tiles[tile] == MLQD_ANY_TILE;
    }
    if (count > 0) {
        layout[choices[random_below(random, count)]] ^= FIXED;
    }
}

static void mutate(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    const site_domain *site = as_site(domain);
    if (site->fixes_tiles) {
        change_fixed_tiles(site, genome, random);
    }
    nudge_weights(site, genome, WEIGHT_STEP, random);
    collapse(site, genome);
}

static void to_symbols(const mlqd_domain *domain, const uint8_t *genome, uint16_t *symbols) {
    for (int tile = 0; tile < domain->symbol_count; tile++) {
        symbols[tile] = (uint16_t)kind_in(genome, tile);
    }
}

static void from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *genome) {
    memset(genome, USUAL_WEIGHT, domain->genome_size);
    for (int tile = 0; tile < domain->symbol_count; tile++) {
        genome[tile] = (uint8_t)symbols[tile];
    }
}

const domain_ops site_ops = {
    .name = "site",
    .create = create,
    .release = release,
    .codec = &site_codec,
    .randomize = randomize,
    .mutate = mutate,
    .feasibility = evaluated_feasibility,
    .explain = explain_site,
    .features = evaluated_features,
    .evaluate = evaluate_site,
    .to_symbols = to_symbols,
    .from_symbols = from_symbols,
    .draw = draw_site,
};
