// Random maps and mutation. Both keep the numbers of bases and resources right.
#include "domain/sketch/sketch.h"

#include "domain/group/group.h"

#include <assert.h>
#include <string.h>

enum { FEWEST_CHANGES_PERCENT = 5, MOST_CHANGES_PERCENT = 20 };

void sketch_prepare_variation(sketch_domain *sketch) {
    assert(sketch->base.width >= SKETCH_MIN_SIDE && sketch->base.width <= SKETCH_MAX_SIDE);
    int side = sketch->base.width;
    int size = side * side;
    sketch->fewest_changes = (size * FEWEST_CHANGES_PERCENT + 99) / 100;
    sketch->most_changes = size * MOST_CHANGES_PERCENT / 100;
    for (int tile = 0; tile < size; tile++) {
        const int steps[] = {-side, -1, 1, side};
        const bool inside[] = {tile >= side, tile % side > 0, tile % side < side - 1,
                               tile < size - side};
        size_t listed = 0;
        for (int turn = 0; listed < NEIGHBOUR_CHOICES; turn++) {
            if (inside[turn % 4]) {
                sketch->neighbours[tile][listed++] = (uint16_t)(tile + steps[turn % 4]);
            }
        }
    }
}

void sketch_randomize(const mlqd_domain *domain, uint8_t *tiles, random_stream *random) {
    uint32_t size = (uint32_t)domain->genome_size;
    memset(tiles, SKETCH_FLOOR, size);
    uint32_t resources = SKETCH_MIN_RESOURCES +
                         random_below(random, SKETCH_MAX_RESOURCES - SKETCH_MIN_RESOURCES + 1);
    for (uint32_t placed = 0; placed < SKETCH_BASES + resources;) {
        uint32_t tile = random_below(random, size);
        if (tiles[tile] == SKETCH_FLOOR) {
            tiles[tile] = placed++ < SKETCH_BASES ? SKETCH_BASE : SKETCH_RESOURCE;
        }
    }
}

void sketch_mutate(const mlqd_domain *domain, uint8_t *restrict tiles, random_stream *random) {
    const sketch_domain *sketch = as_sketch(domain);
    const uint32_t size = (uint32_t)domain->genome_size;
    uint64_t picked[SKETCH_MAX_TILES / 64];
    picked[0] = 0;
    if (size > 64) {
        memset(picked, 0, sizeof picked);
    }
    uint32_t choices = (uint32_t)(sketch->most_changes - sketch->fewest_changes + 1);
    int changes = sketch->fewest_changes + (int)random_below(random, choices);
    while (changes > 0) {
        uint32_t word = random_word(random);
        uint32_t tile = take_below(&word, size);
        uint64_t bit = (uint64_t)1 << tile % 64;
        if (picked[tile / 64] & bit) {
            continue;
        }
        picked[tile / 64] |= bit;
        changes--;

        static_assert(SKETCH_FLOOR == 0 && SKETCH_WALL == 1,
                      "a flip toggles bit 0 of the two lowest kinds");
        // A flip is a swap of the tile with its own opposite, which avoids an unpredictable branch.
        uint32_t kind = tiles[tile];
        uint32_t flips = take_below(&word, 2) & (kind <= SKETCH_WALL);
        uint32_t neighbour = sketch->neighbours[tile][take_below(&word, NEIGHBOUR_CHOICES)];
        uint32_t other = neighbour + flips * (tile - neighbour);
        tiles[tile] = tiles[other];
        tiles[other] = (uint8_t)(kind ^ flips);
    }
}

void sketch_mutate_group(const mlqd_domain *domain, uint8_t *group, int count,
                         random_group *randoms) {
    mutate_most_fn *mutate_most = as_sketch(domain)->mutate_most;
    member_set rest =
        mutate_most ? mutate_most(domain, group, count, randoms) : first_members(count);
    vary_each(domain, sketch_mutate, group, rest, randoms);
}
