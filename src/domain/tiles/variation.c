// Random levels and mutation, tile by tile. Both keep the count of each kind within its own bounds,
// and leave the border alone.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"

#include <limits.h>
#include <string.h>

// A mutation changes this share of a level's tiles. Fewer would fill the data with near copies,
// which a model learns by heart, and more would nearly always break a path.
enum { FEWEST_CHANGES_PERCENT = 4, MOST_CHANGES_PERCENT = 12 };

static void swap_tiles(uint8_t *level, uint32_t tile, uint32_t other) {
    uint8_t kind = level[tile];
    level[tile] = level[other];
    level[other] = kind;
}

// Each kind first gets its least count, and one with a narrow range then gets a random count within
// it. The first kinds with room to spare fill the rest, and the tiles are shuffled as they are
// placed.
static void randomize(const grid_rules *rules, uint8_t *level, random_stream *random) {
    int counts[MAX_TILE_KINDS];
    int left = rules->tiles;
    for (int kind = 0; kind < rules->kind_count; kind++) {
        left -= counts[kind] = min_int(left, rules->kinds[kind].fewest);
    }
    for (int kind = 0; kind < rules->kind_count; kind++) {
        int spare = max_int(0, rules->kinds[kind].most - counts[kind]);
        int more = spare < left / 2 ? (int)random_below(random, spare + 1) : 0;
        counts[kind] += more;
        left -= more;
    }
    for (int kind = 0, placed = 0; kind < rules->kind_count; kind++) {
        int spare = max_int(0, rules->kinds[kind].most - counts[kind]);
        int more = kind + 1 < rules->kind_count ? min_int(left, spare) : left;
        left -= more;
        for (int end = placed + counts[kind] + more; placed < end; placed++) {
            level[placed] = (uint8_t)kind;
            swap_tiles(level, placed, random_below(random, placed + 1));
        }
    }
}

static uint32_t random_neighbour(const grid_rules *rules, int tile, random_stream *random) {
    const int width = rules->width;
    const int steps[] = {-width, -1, 1, width};
    const uint32_t way = random_below(random, 4);
    const uint32_t next = (uint32_t)(tile + steps[way]);
    const uint32_t column = (uint32_t)(tile % width + steps[way] * (way - 1 < 2));
    const bool is_inside = (next < (uint32_t)rules->tiles) & (column < (uint32_t)width);
    return is_inside ? next : (uint32_t)tile;
}

// Returns a random kind that a tile may turn into without breaking a bound on counts, or its own if
// there is none. `roomy` has the kinds that are below their most.
static int random_other_kind(const grid_rules *rules, const int *counts, kind_set roomy, int own,
                             random_stream *random) {
    kind_set choices = counts[own] > rules->kinds[own].fewest ? roomy & ~only_kind(own) : 0;
    if (!choices) {
        return own;
    }
    for (uint32_t skip = random_below(random, count_bits(choices)); skip > 0; skip--) {
        choices &= choices - 1;
    }
    return __builtin_ctzll(choices);
}

static void mutate(const grid_rules *rules, uint8_t *level, random_stream *random) {
    uint32_t size = (uint32_t)rules->tiles;
    int counts[MAX_TILE_KINDS];
    kind_set roomy = 0;
    for (int kind = 0; kind < rules->kind_count; kind++) {
        // A kind with no bounds needs no count, only a number that stays clear of 0.
        const bool is_bounded = rules->kinds[kind].fewest > 0 || rules->kinds[kind].most < INT_MAX;
        counts[kind] = is_bounded
                           ? count_kinds((grid_view){level, rules->tiles, 1}, only_kind(kind))
                           : rules->tiles;
        roomy |= (kind_set)(counts[kind] < rules->kinds[kind].most) << kind;
    }
    uint32_t fewest = 1 + size * FEWEST_CHANGES_PERCENT / 100;
    uint32_t most = 1 + size * MOST_CHANGES_PERCENT / 100;
    for (uint32_t changes = fewest + random_below(random, most - fewest + 1); changes > 0;
         changes--) {
        uint32_t tile = random_below(random, size);
        int own = level[tile];
        int kind =
            random_below(random, 2) ? random_other_kind(rules, counts, roomy, own, random) : own;
        if (kind == own) {
            swap_tiles(level, tile, random_neighbour(rules, (int)tile, random));
        } else {
            roomy |= (kind_set)(--counts[own] < rules->kinds[own].most) << own;
            roomy &= ~((kind_set)(++counts[kind] >= rules->kinds[kind].most) << kind);
            level[tile] = (uint8_t)kind;
        }
    }
}

// What lies inside a border is varied as a level of its own, which needs fewer of the border's
// kind.
static void vary_inside(const mlqd_domain *domain, uint8_t *level, random_stream *random,
                        void (*vary)(const grid_rules *, uint8_t *, random_stream *)) {
    grid_rules rules = *domain->rules;
    rules.width = max_int(0, domain->width - 2);
    rules.tiles = rules.width * max_int(0, domain->height - 2);
    kind_rule *border = &rules.kinds[domain->border];
    border->fewest = max_int(0, border->fewest - (domain->rules->tiles - rules.tiles));
    border->most = max_int(0, border->most - (domain->rules->tiles - rules.tiles));
    put_border(domain, level);
    if (rules.tiles == 0) {
        return;
    }
    uint8_t inside[MAX_GRID_TILES];
    for (int y = 0; y < domain->height - 2; y++) {
        memcpy(inside + y * rules.width, level + (y + 1) * domain->width + 1, rules.width);
    }
    vary(&rules, inside, random);
    for (int y = 0; y < domain->height - 2; y++) {
        memcpy(level + (y + 1) * domain->width + 1, inside + y * rules.width, rules.width);
    }
}

void tiles_randomize(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    if (domain->is_guided) {
        guided_randomize(domain, level, random);
    } else if (domain->has_border) {
        vary_inside(domain, memset(level, 0, domain->genome_size), random, randomize);
    } else {
        randomize(domain->rules, level, random);
    }
}

void tiles_mutate(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    if (domain->is_guided) {
        guided_mutate(domain, level, random);
    } else if (domain->has_border) {
        vary_inside(domain, level, random, mutate);
    } else {
        mutate(domain->rules, level, random);
    }
}
