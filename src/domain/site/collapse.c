// Lays out a site by Wave Function Collapse (Gumin, 2016). Each tile starts with a set of possible
// kinds, its options. The tile with the fewest is decided at random, by the genome's weights, and
// its neighbours lose the options that no example shows beside that kind. This repeats until every
// tile has one option. Only the latest decision can be undone, so a deeper contradiction ends the
// attempt.
#include "domain/site/site.h"

#include <assert.h>
#include <endian.h>
#include <math.h>
#include <string.h>

enum { TILE_WORDS = MAX_SITE_TILES / 64, NO_TILE = -1 };

// Every decision rules out at least one kind for good, so an attempt always ends.
enum { ATTEMPTS = 8, FIRST_LAYOUT_SEEDS = 16 };

// A weight's byte is its logarithm, with this many steps to a doubling.
static const float steps_per_doubling = 20;

typedef struct change {
    kind_set was;
    int tile;
} change;

typedef struct wave {
    const site_domain *site;
    kind_set options[MAX_SITE_TILES];
    uint64_t by_count[MAX_SITE_KINDS + 1][TILE_WORDS]; // The tiles with each number of options.
    // The old options of each tile that the present decision has changed, for undoing it.
    change changes[MAX_SITE_TILES];
    int change_count;
    bool is_changed[MAX_SITE_TILES];
    // The tiles whose change has not yet been passed on to their neighbours.
    uint16_t pending[MAX_SITE_TILES];
    int pending_count;
    bool is_pending[MAX_SITE_TILES];
    int emptied; // The tile of the latest contradiction.
} wave;

static void toggle_in_by_count(wave *wave, int tile, kind_set options) {
    wave->by_count[count_bits(options)][tile / 64] ^= (uint64_t)1 << tile % 64;
}

static void open_wave(wave *wave, const site_domain *site) {
    assert(site->tiles <= MAX_SITE_TILES && site->kind_count <= MAX_SITE_KINDS);
    wave->site = site;
    wave->change_count = wave->pending_count = 0;
    memcpy(wave->options, site->possible, site->tiles * sizeof(kind_set));
    memset(wave->by_count, 0, (site->kind_count + 1) * sizeof *wave->by_count);
    memset(wave->is_changed, 0, site->tiles);
    memset(wave->is_pending, 0, site->tiles);
    for (int tile = 0; tile < site->tiles; tile++) {
        toggle_in_by_count(wave, tile, wave->options[tile]);
    }
}

static void mark_pending(wave *wave, int tile) {
    if (!wave->is_pending[tile]) {
        wave->is_pending[tile] = true;
        wave->pending[wave->pending_count++] = (uint16_t)tile;
    }
}

// Removes the options that are not `allowed`, and returns false if the tile has none left.
static bool narrow(wave *wave, int tile, kind_set allowed) {
    kind_set was = wave->options[tile];
    if ((was & allowed) == was) {
        return true;
    }
    if (!wave->is_changed[tile]) {
        wave->is_changed[tile] = true;
        wave->changes[wave->change_count++] = (change){was, tile};
    }
    wave->options[tile] &= allowed;
    wave->emptied = tile;
    mark_pending(wave, tile);
    return wave->options[tile] != 0;
}

static bool propagate(wave *wave) {
    const site_domain *site = wave->site;
    while (wave->pending_count > 0) {
        int tile = wave->pending[--wave->pending_count];
        wave->is_pending[tile] = false;
        kind_set allowed[HEADINGS] = {0};
        int byte = 0;
        for (kind_set rest = wave->options[tile]; rest; rest >>= 8, byte++) {
            for (heading heading = NORTH; heading < HEADINGS; heading++) {
                allowed[heading] |= site->beside[heading][byte][rest & UINT8_MAX];
            }
        }
        for (heading heading = NORTH; heading < HEADINGS; heading++) {
            int next = tile_toward(site, tile % site->width, tile / site->width, heading);
            if (next != NO_TILE && !narrow(wave, next, allowed[heading])) {
                return false;
            }
        }
    }
    return true;
}

// Narrows a tile and propagates the change. On a contradiction it undoes all of that and returns
// false.
static bool try_narrowing(wave *wave, int tile, kind_set allowed) {
    bool holds = narrow(wave, tile, allowed) && propagate(wave);
    while (wave->pending_count > 0) {
        wave->is_pending[wave->pending[--wave->pending_count]] = false;
    }
    while (wave->change_count > 0) {
        change change = wave->changes[--wave->change_count];
        wave->is_changed[change.tile] = false;
        if (holds) {
            toggle_in_by_count(wave, change.tile, change.was);
            toggle_in_by_count(wave, change.tile, wave->options[change.tile]);
        } else {
            wave->options[change.tile] = change.was;
        }
    }
    return holds;
}

// Returns the first of the undecided tiles with the fewest options, or NO_TILE if all are decided.
static int most_constrained(const wave *wave) {
    for (int count = 2; count <= wave->site->kind_count; count++) {
        for (int word = 0; 64 * word < wave->site->tiles; word++) {
            if (wave->by_count[count][word]) {
                return 64 * word + __builtin_ctzll(wave->by_count[count][word]);
            }
        }
    }
    return NO_TILE;
}

// Chooses one of the options in proportion to its weight, by `chance`, which is from 0 to 1.
static int draw_kind(kind_set options, const float *weights, float chance) {
    float total = 0;
    for (kind_set rest = options; rest; rest &= rest - 1) {
        total += weights[__builtin_ctzll(rest)];
    }
    for (float left = chance * total;; options &= options - 1) {
        int kind = __builtin_ctzll(options);
        left -= weights[kind];
        if (left < 0 || options == only_kind(kind)) {
            return kind;
        }
    }
}

// Makes one attempt at a layout, starting with the fixed tiles. Each tile has its own place in the
// random stream, so a small change to a genome leaves much of its layout alone.
static bool attempt(wave *wave, const uint8_t *layout, const float *weights, random_stream random) {
    for (int tile = 0; tile < wave->site->tiles; tile++) {
        if (layout[tile] & FIXED && !try_narrowing(wave, tile, only_kind(kind_in(layout, tile)))) {
            return false;
        }
    }
    for (int tile = most_constrained(wave); tile != NO_TILE; tile = most_constrained(wave)) {
        random_seek(&random, tile);
        kind_set choice = only_kind(draw_kind(wave->options[tile], weights, random_unit(&random)));
        if (!try_narrowing(wave, tile, choice) && !try_narrowing(wave, tile, ~choice)) {
            return false;
        }
    }
    return true;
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
    wave wave;
    for (int i = 0; i < ATTEMPTS; i++) {
        open_wave(&wave, site);
        if (attempt(&wave, genome, weights, random_open(le32toh(seed), RANDOM_DOMAIN, i))) {
            for (int tile = 0; tile < site->tiles; tile++) {
                genome[tile] = (genome[tile] & FIXED) | __builtin_ctzll(wave.options[tile]);
            }
            return true;
        }
    }
    return false;
}

static void tabulate_neighbours(site_domain *site) {
    for (int kind = 0; kind < site->kind_count; kind++) {
        for (heading heading = NORTH; heading < HEADINGS; heading++) {
            for (int byte = 0; byte <= UINT8_MAX; byte++) {
                site->beside[heading][kind / 8][byte] |=
                    byte >> kind % 8 & 1 ? site->kinds[kind].neighbours[heading] : 0;
            }
        }
    }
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

bool prepare_collapse(site_domain *site, mlqd_context *context) {
    tabulate_neighbours(site);
    for (int tile = 0; tile < site->tiles; tile++) {
        site->possible[tile] = possible_at(site, tile);
    }
    wave wave;
    open_wave(&wave, site);
    for (int tile = site->tiles; tile-- > 0;) {
        mark_pending(&wave, tile);
    }
    if (!propagate(&wave)) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "site, row %d, column %d: the examples show no way for this tile to stand "
                         "among its neighbours",
                         wave.emptied / site->width + 1, wave.emptied % site->width + 1);
    }
    memcpy(site->possible, wave.options, site->tiles * sizeof(kind_set));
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
