// Lays out a site by Wave Function Collapse. A tile's options are the kinds of tile, weighted by
// the genome, and two kinds may be neighbours if an example shows them so.
#include "domain/site/site.h"

#include "base/memory.h"

#include <assert.h>
#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_TILE = -1, ATTEMPTS = 8, FIRST_LAYOUT_SEEDS = 16 };

// A weight's byte is its logarithm, with this many steps to a doubling.
static const float steps_per_doubling = 20;

static_assert((int)MAX_SITE_TILES <= MAX_WAVE_CELLS, "a wave has a cell for each tile");

// Makes one attempt at a layout, starting with the fixed tiles.
static bool attempt(wave *wave, const site_domain *site, const uint8_t *layout,
                    const float *weights, random_stream random) {
    memcpy(wave_options(wave, 0), site->possible, site->tiles * sizeof(kind_set));
    wave_start(wave);
    for (int tile = 0; tile < site->tiles; tile++) {
        if (layout[tile] & FIXED && !wave_decide(wave, tile, kind_in(layout, tile))) {
            return false;
        }
    }
    return wave_collapse(wave, weights, 0, random);
}

bool collapse(const site_domain *site, uint8_t *genome) {
    float weights[MAX_SITE_KINDS] = {0};
    for (int kind = 0; kind < site->kind_count; kind++) {
        weights[kind] =
            site->kinds[kind].frequency *
            exp2f((float)(genome[site->tiles + kind] - USUAL_WEIGHT) / steps_per_doubling);
    }
    uint32_t seed = 0;
    memcpy(&seed, genome + site->tiles + site->kind_count, SITE_SEED_BYTES);
    wave *wave = wave_create(&site->adjacency, site->width, site->height, MAX_OPTIONS_OF_CELL);
    bool fits = false;
    for (int i = 0; wave && !fits && i < ATTEMPTS; i++) {
        fits = attempt(wave, site, genome, weights, random_open(le32toh(seed), RANDOM_DOMAIN, i));
    }
    for (int tile = 0; fits && tile < site->tiles; tile++) {
        genome[tile] = (genome[tile] & FIXED) | wave_outcome(wave, tile);
    }
    free(wave);
    return fits;
}

// Returns the kinds that a tile may have before any propagation. The template's given tiles have
// only their own. Elsewhere, no kind may need a part of its building beyond the edge of the site.
static kind_set possible_at(const site_domain *site, int tile) {
    kind_set ground = 0;
    for (int kind = 0; kind < site->kind_count; kind++) {
        ground |= site->kinds[kind].role < FACADE ? only_kind(kind) : 0;
    }
    kind_set possible = 0;
    for (int kind = 0; kind < site->kind_count; kind++) {
        const site_kind *candidate = &site->kinds[kind];
        bool fits = candidate->role >= OPEN && candidate->frequency > 0;
        for (heading heading = NORTH; heading < HEADINGS && candidate->role >= FACADE; heading++) {
            fits &= tile_toward(site, tile % site->width, tile / site->width, heading) != NO_TILE ||
                    candidate->neighbours[heading] & ground;
        }
        possible |= fits ? only_kind(kind) : 0;
    }
    return site->template_tiles[tile] == MLQD_ANY_TILE ? possible
                                                       : only_kind(site->template_tiles[tile]);
}

static bool find_possible(site_domain *site, mlqd_context *context) {
    wave *wave = wave_create(&site->adjacency, site->width, site->height, MAX_OPTIONS_OF_CELL);
    if (!check_allocated(context, wave)) {
        return false;
    }
    for (int tile = 0; tile < site->tiles; tile++) {
        *wave_options(wave, tile) = possible_at(site, tile);
    }
    bool ok = wave_prune(wave) ||
              FAIL_WITH(context, MLQD_BAD_OPTION,
                        "site, row %d, column %d: the examples show no way for this tile to stand "
                        "among its neighbours",
                        wave_contradiction(wave) / site->width + 1,
                        wave_contradiction(wave) % site->width + 1);
    memcpy(site->possible, wave_options(wave, 0), site->tiles * sizeof(kind_set));
    free(wave);
    return ok;
}

bool prepare_collapse(site_domain *site, mlqd_context *context) {
    if (!adjacency_open(&site->adjacency, context, site->kind_count)) {
        return false;
    }
    for (int kind = 0; kind < site->kind_count; kind++) {
        for (heading heading = NORTH; heading < HEADINGS; heading++) {
            adjacency_allow(&site->adjacency, kind, heading,
                            &site->kinds[kind].neighbours[heading]);
        }
    }
    if (!find_possible(site, context)) {
        return false;
    }
    uint8_t genome[MAX_SITE_TILES + MAX_SITE_KINDS + SITE_SEED_BYTES] = {0};
    memset(genome + site->tiles, USUAL_WEIGHT, site->kind_count);
    for (int seed = 0; seed < FIRST_LAYOUT_SEEDS; seed++) {
        genome[site->tiles + site->kind_count] = (uint8_t)seed;
        if (collapse(site, genome)) {
            memcpy(site->first_layout, genome, site->tiles);
            return true;
        }
    }
    return FAIL_WITH(
        context, MLQD_BAD_OPTION,
        "all of %d tries to lay out the site ended in a contradiction; fix fewer tiles, "
        "or add examples",
        ATTEMPTS * FIRST_LAYOUT_SEEDS);
}
