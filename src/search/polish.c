#include "search/polish.h"

#include <assert.h>
#include <string.h>

// The search ends after this many steps in a row that bring no improvement.
enum { MOST_IDLE_STEPS = 8 };

// An edit that changes nothing is drawn again, up to this many times in all.
enum { EDIT_ATTEMPTS = 8 };

// A guided edit is costly, and changes more, so a step tries only this many.
enum { GUIDED_EDITS = 8 };

typedef struct free_tiles {
    uint32_t count;
    uint16_t tiles[MAX_TEMPLATE_TILES];
} free_tiles;

// Makes one random edit. In a grid it swaps two free tiles (4 times in 8), copies one onto another
// (3 in 8), or draws a new kind (1 in 8). Copying more than drawing keeps rare kinds rare.
static void edit(const mlqd_domain *domain, const free_tiles *free, uint8_t *genome,
                 random_stream *random) {
    if (domain->ops->codec) {
        domain->ops->mutate(domain, genome, random);
        return;
    }
    for (int attempt = 0; attempt < EDIT_ATTEMPTS; attempt++) {
        uint32_t word = random_word(random);
        uint8_t *tile = genome + free->tiles[take_below(&word, free->count)];
        uint8_t *other = genome + free->tiles[take_below(&word, free->count)];
        uint32_t choice = take_below(&word, 8);
        uint8_t was = *tile;
        *tile = choice == 0 ? (uint8_t)take_below(&word, domain->tile_kind_count) : *other;
        if (choice >= 4) {
            *other = was;
        }
        if (*tile != was) {
            return;
        }
    }
}

double polish(const polisher *polisher, uint8_t *genome, double miss, random_stream *random) {
    assert(polisher->scratch && !(miss < 0));
    const mlqd_domain *domain = polisher->domain;
    size_t size = domain->genome_size;
    const int edits = domain->is_guided ? GUIDED_EDITS : MAX_GROUP_SIZE;
    free_tiles free = {0};
    for (size_t tile = 0; tile < size && tile < MAX_TEMPLATE_TILES; tile++) {
        if (!polisher->template_tiles || polisher->template_tiles[tile] == MLQD_ANY_TILE) {
            free.tiles[free.count++] = (uint16_t)tile;
        }
    }
    for (int step = 0, idle = 0;
         step < polisher->steps && miss > 0 && idle < MOST_IDLE_STEPS && free.count > 0; step++) {
        for (int i = 0; i < edits; i++) {
            uint8_t *copy = memcpy(polisher->scratch + i * size, genome, size);
            if (domain->is_guided) {
                domain->ops->edit(domain, copy, polisher->template_tiles, random);
            } else {
                edit(domain, &free, copy, random);
            }
        }
        double misses[MAX_GROUP_SIZE];
        measure_misses(domain, polisher->goal, polisher->scratch, edits, misses);
        int best = 0;
        for (int i = 1; i < edits; i++) {
            best = misses[i] < misses[best] ? i : best;
        }
        idle = misses[best] < miss ? 0 : idle + 1;
        if (misses[best] <= miss) {
            miss = misses[best];
            memcpy(genome, polisher->scratch + best * size, size);
        }
    }
    return miss;
}
