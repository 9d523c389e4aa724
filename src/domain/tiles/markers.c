#include "domain/tiles/markers.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

// Bounds on a count are taken as the range that is wanted if they are no further apart than this.
enum { NARROW_RANGE = 16 };

// A lock is as good as any once it shuts away one tile in this many.
enum { AMPLE_CUT_RATIO = 16 };

static const float crowded_appeal = 0.02F;

// A depth-first search for the tiles whose removal splits a region (Hopcroft and Tarjan, 1973).
typedef struct cut_search {
    int visited;
    uint16_t order[MAX_TEMPLATE_TILES];    // When each tile was visited, from 1.
    uint16_t earliest[MAX_TEMPLATE_TILES]; // The earliest that its subtree has a step to.
    uint16_t by_order[MAX_TEMPLATE_TILES + 1];
    uint16_t path[MAX_TEMPLATE_TILES];
    uint8_t ways_tried[MAX_TEMPLATE_TILES];
} cut_search;

static bool is_open(const placer *placer, int tile) {
    return has_kind(placer->tiles->movement.passable | placer->tiles->movable, placer->level[tile]);
}

static void visit(cut_search *search, int tile, int depth) {
    search->order[tile] = search->earliest[tile] = (uint16_t)++search->visited;
    search->by_order[search->visited] = search->path[depth] = (uint16_t)tile;
    search->ways_tried[tile] = 0;
}

static void find_cuts_in_region(placer *placer, cut_search *search, int root) {
    const int width = placer->tiles->base.width;
    const int size = (int)placer->tiles->base.genome_size;
    const int before = search->visited;
    visit(search, root, 0);
    for (int depth = 0; depth >= 0;) {
        const int tile = search->path[depth];
        const int way = search->ways_tried[tile]++;
        if (way < 4) {
            const int steps[] = {-width, -1, 1, width};
            const bool inside[] = {tile >= width, tile % width > 0, tile % width < width - 1,
                                   tile + width < size};
            const int next = tile + steps[way];
            if (inside[way] && search->order[next]) {
                search->earliest[tile] = min_int(search->earliest[tile], search->order[next]);
            } else if (inside[way] && is_open(placer, next)) {
                visit(search, next, ++depth);
            }
        } else if (depth-- > 0) {
            const int parent = search->path[depth];
            search->earliest[parent] = min_int(search->earliest[parent], search->earliest[tile]);
            if (search->earliest[tile] >= search->order[parent]) {
                placer->cut_off[parent] =
                    max_int(placer->cut_off[parent], search->visited - search->order[tile] + 1);
            }
        }
    }
    for (int i = before + 1; i <= search->visited; i++) {
        uint16_t *cut_off = &placer->cut_off[search->by_order[i]];
        *cut_off = min_int(*cut_off, search->visited - before - 1 - *cut_off);
    }
}

static int setting_at(const tiles_domain *tiles, const uint8_t *level, int tile) {
    return setting_of(grid_of(tiles, level), tiles->movement.passable | tiles->movable,
                      tile / tiles->base.width, tile % tiles->base.width);
}

static void survey(placer *placer) {
    const tiles_domain *tiles = placer->tiles;
    const int size = (int)tiles->base.genome_size;
    const kind_set ground = tiles->movable | only_kind(tiles->base.ground);
    placer->has_surveyed = true;
    placer->spot_count = 0;
    for (int tile = 0; tile < size; tile++) {
        if (has_kind(ground, placer->level[tile]) && is_free(placer, tile)) {
            placer->spots[placer->spot_count++] = (uint16_t)tile;
            placer->settings[tile] = (uint8_t)setting_at(tiles, placer->level, tile);
        }
    }
    memset(placer->cut_off, 0, size * sizeof *placer->cut_off);
    if (tiles->movement.locks & tiles->movable && !tiles->movement.has_gravity) {
        cut_search search;
        search.visited = 0;
        memset(search.order, 0, size * sizeof *search.order);
        for (int tile = 0; tile < size; tile++) {
            if (!search.order[tile] && is_open(placer, tile)) {
                find_cuts_in_region(placer, &search, tile);
            }
        }
    }
}

// A kind that no example shows may be anywhere, but in a side view it stands on something.
static float appeal_in(const tiles_domain *tiles, int kind, int setting) {
    if (tiles->examples && tiles->examples->shares[kind] > 0) {
        return tiles->examples->appeal[kind][setting];
    }
    return !tiles->movement.has_gravity || setting & BLOCKED_BELOW ? 1 : LEAST_APPEAL;
}

float appeal_at(const tiles_domain *tiles, const uint8_t *terrain, int kind, int tile) {
    return appeal_in(tiles, kind, setting_at(tiles, terrain, tile));
}

static float appeal_of(const placer *placer, int kind, int tile) {
    const tiles_domain *tiles = placer->tiles;
    float appeal = appeal_in(tiles, kind, placer->settings[tile]);
    if (has_kind(tiles->movement.locks, kind)) {
        const int ample = 1 + tiles->rules.tiles / AMPLE_CUT_RATIO;
        appeal *= 1e-3F + (float)min_int(placer->cut_off[tile], ample) / (float)ample;
    }
    return placer->level[tile] == tiles->base.ground ? appeal : 0;
}

// Marks the tiles that are nearer to some marker than the examples ever have this kind.
static void find_crowded(const placer *placer, int kind, bool *crowded) {
    const tiles_domain *tiles = placer->tiles;
    memset(crowded, 0, tiles->base.genome_size);
    for (int tile = 0; tiles->examples && tile < tiles->rules.tiles; tile++) {
        if (!has_kind(tiles->markers, placer->level[tile])) {
            continue;
        }
        const int gap = tiles->examples->gaps[kind][placer->level[tile]];
        const int row = tile / tiles->base.width;
        for (int y = max_int(0, row - gap + 1); y < min_int(tiles->base.height, row + gap); y++) {
            const patch span = patch_around(&tiles->base, tile, 2 * (gap - abs(y - row)) - 1, 1);
            memset(crowded + y * tiles->base.width + span.left, true, span.right - span.left);
        }
    }
}

void add_marker(placer *placer, int kind) {
    if (!placer->has_surveyed) {
        survey(placer);
    }
    bool crowded[MAX_TEMPLATE_TILES];
    find_crowded(placer, kind, crowded);
    float sums[MAX_TEMPLATE_TILES];
    float total = 0;
    for (int i = 0; i < placer->spot_count; i++) {
        const int tile = placer->spots[i];
        sums[i] = total += appeal_of(placer, kind, tile) * (crowded[tile] ? crowded_appeal : 1);
    }
    const float chosen = random_unit(placer->random) * total;
    for (int i = 0; i < placer->spot_count; i++) {
        if (sums[i] > chosen) {
            placer->level[placer->spots[i]] = (uint8_t)kind;
            return;
        }
    }
}

// Returns false if none of the kind is free to go.
static bool remove_marker(placer *placer, int kind) {
    int chosen = -1;
    for (int tile = 0, seen = 0; tile < placer->tiles->rules.tiles; tile++) {
        if (placer->level[tile] == kind && is_free(placer, tile) &&
            random_below(placer->random, ++seen) == 0) {
            chosen = tile;
        }
    }
    if (chosen >= 0) {
        placer->level[chosen] = (uint8_t)placer->tiles->base.ground;
    }
    return chosen >= 0;
}

void move_marker(placer *placer, int kind) {
    if (remove_marker(placer, kind)) {
        add_marker(placer, kind);
    }
}

// What a route needs is there at least once, even if no count says so.
static int fewest_of(const tiles_domain *tiles, int kind) {
    const kind_rule *rule = &tiles->rules.kinds[kind];
    return min_int(rule->most, max_int(rule->fewest, has_kind(tiles->in_play, kind)));
}

static int random_count(const placer *placer, int kind) {
    const tiles_domain *tiles = placer->tiles;
    const int fewest = fewest_of(tiles, kind);
    const int most = tiles->rules.kinds[kind].most;
    if (most - fewest <= NARROW_RANGE || !tiles->examples) {
        return fewest + (int)random_below(placer->random, min_int(most - fewest, NARROW_RANGE) + 1);
    }
    const float usual = tiles->examples->shares[kind] * (float)tiles->rules.tiles;
    return clamp_int((int)lroundf(usual * (0.6F + 0.8F * random_unit(placer->random))), fewest,
                     most);
}

static void reach_count(placer *placer, int kind, int fewest, int most) {
    int count = count_kinds(grid_of(placer->tiles, placer->level), only_kind(kind));
    while (count > most && remove_marker(placer, kind)) {
        count--;
    }
    for (; count < min_int(fewest, placer->tiles->rules.tiles); count++) {
        add_marker(placer, kind);
    }
}

void scatter_markers(placer *placer, kind_set kinds) {
    for (int tile = 0; tile < placer->tiles->rules.tiles; tile++) {
        if (has_kind(kinds, placer->level[tile]) && is_free(placer, tile)) {
            placer->level[tile] = (uint8_t)placer->tiles->base.ground;
        }
    }
    for (; kinds; kinds &= kinds - 1) {
        const int count = random_count(placer, __builtin_ctzll(kinds));
        reach_count(placer, __builtin_ctzll(kinds), count, count);
    }
}

void restock_markers(placer *placer) {
    const tiles_domain *tiles = placer->tiles;
    for (kind_set rest = tiles->movable; rest; rest &= rest - 1) {
        const int kind = __builtin_ctzll(rest);
        reach_count(placer, kind, fewest_of(tiles, kind), tiles->rules.kinds[kind].most);
    }
}
