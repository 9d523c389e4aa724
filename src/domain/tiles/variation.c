// Random levels and mutation. Both keep the count of each kind within its own bounds.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"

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
void tiles_randomize(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    const grid_rules *rules = domain->rules;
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

static uint32_t random_neighbour(const mlqd_domain *domain, int tile, random_stream *random) {
    const int width = domain->width;
    const int steps[] = {-width, -1, 1, width};
    const bool inside[] = {tile >= width, tile % width > 0, tile % width < width - 1,
                           tile + width < (int)domain->genome_size};
    uint32_t way = random_below(random, 4);
    return (uint32_t)(inside[way] ? tile + steps[way] : tile);
}

// Returns a random kind that a tile may turn into without breaking a bound on counts, or its own if
// there is none.
static int random_other_kind(const grid_rules *rules, const int *counts, int own,
                             random_stream *random) {
    uint8_t choices[MAX_TILE_KINDS];
    uint32_t count = 0;
    for (int kind = 0; kind < rules->kind_count && counts[own] > rules->kinds[own].fewest; kind++) {
        choices[count] = (uint8_t)kind;
        count += kind != own && counts[kind] < rules->kinds[kind].most;
    }
    return count > 0 ? choices[random_below(random, count)] : own;
}

void tiles_mutate(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    uint32_t size = (uint32_t)domain->genome_size;
    int counts[MAX_TILE_KINDS] = {0};
    for (uint32_t tile = 0; tile < size; tile++) {
        counts[level[tile]]++;
    }
    uint32_t fewest = 1 + size * FEWEST_CHANGES_PERCENT / 100;
    uint32_t most = 1 + size * MOST_CHANGES_PERCENT / 100;
    for (uint32_t changes = fewest + random_below(random, most - fewest + 1); changes > 0;
         changes--) {
        uint32_t tile = random_below(random, size);
        int own = level[tile];
        int kind =
            random_below(random, 2) ? random_other_kind(domain->rules, counts, own, random) : own;
        if (kind == own) {
            swap_tiles(level, tile, random_neighbour(domain, (int)tile, random));
        } else {
            counts[own]--;
            counts[kind]++;
            level[tile] = (uint8_t)kind;
        }
    }
}
