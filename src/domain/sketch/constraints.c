// A sketch's constraints: two bases, four to ten resources, and paths from each base to the other
// and to every resource. The score, the explanation and the blamed tiles all follow from one
// sketch_links.
#include "domain/sketch/sketch.h"

#include "base/numbers.h"
#include "domain/blame.h"

#include <assert.h>
#include <stdlib.h>

static sketch_links links_of(const mlqd_domain *domain, const uint8_t *tiles) {
    sketch_links links;
    as_sketch(domain)->survey->links(tiles, domain->width, first_members(1), &links);
    return links;
}

static int resource_miscount(int resources) {
    return max_int(0, max_int(SKETCH_MIN_RESOURCES - resources, resources - SKETCH_MAX_RESOURCES));
}

static double share(int part, int whole) {
    return whole > 0 ? (double)part / whole : 0;
}

// Equation 1 of the paper, which assumes right counts. Sampled and imported maps can have wrong
// ones, so each base or resource too many or too few lowers the score as well.
static double score(sketch_links links) {
    int miscount = abs(links.bases - SKETCH_BASES) + resource_miscount(links.resources);
    double connected = 0.5 * share(links.base_pairs, links.bases * (links.bases - 1)) +
                       0.5 * share(links.resource_pairs, links.bases * links.resources);
    return miscount ? connected / (1 + miscount) : connected;
}

double sketch_feasibility(const mlqd_domain *domain, const uint8_t *tiles) {
    return score(links_of(domain, tiles));
}

void sketch_feasibility_group(const mlqd_domain *domain, const uint8_t *group, int count,
                              double *scores) {
    sketch_links links[MAX_GROUP_SIZE];
    as_sketch(domain)->survey->links(group, domain->width, first_members(count), links);
    for (int i = 0; i < count; i++) {
        scores[i] = score(links[i]);
    }
}

typedef enum flaw { BASE_COUNT, RESOURCE_COUNT, BASES_APART, RESOURCES_APART, FLAWS } flaw;

static bool has_flaw(sketch_links links, flaw flaw) {
    const bool flaws[] = {[BASE_COUNT] = links.bases != SKETCH_BASES,
                          [RESOURCE_COUNT] = resource_miscount(links.resources),
                          [BASES_APART] = links.base_pairs < links.bases * (links.bases - 1),
                          [RESOURCES_APART] = links.resource_pairs < links.bases * links.resources};
    return flaws[flaw];
}

void sketch_explain(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t capacity) {
    sketch_links links = links_of(domain, tiles);
    text[0] = '\0';
    if (has_flaw(links, BASE_COUNT)) {
        add_line(text, capacity, "needs %d bases but has %d\n", SKETCH_BASES, links.bases);
    }
    if (has_flaw(links, RESOURCE_COUNT)) {
        add_line(text, capacity, "needs %d to %d resources but has %d\n", SKETCH_MIN_RESOURCES,
                 SKETCH_MAX_RESOURCES, links.resources);
    }
    if (has_flaw(links, BASES_APART)) {
        add_line(text, capacity, "the bases are not connected\n");
    }
    if (has_flaw(links, RESOURCES_APART)) {
        int paths = links.bases * links.resources;
        add_line(text, capacity, "%d of %d paths from a base to a resource are blocked\n",
                 paths - links.resource_pairs, paths);
    }
}

static_assert(BASE_COUNT == 0 && RESOURCE_COUNT == 1 && BASES_APART == 2 && RESOURCES_APART == 3,
              "sketch_blame counts flaws in the order of the lines of sketch_explain");

void sketch_blame(const mlqd_domain *domain, const uint8_t *tiles, int line, bool *blamed) {
    sketch_links links = links_of(domain, tiles);
    flaw flaw = BASE_COUNT;
    while (flaw < FLAWS && (!has_flaw(links, flaw) || line-- > 0)) {
        flaw++;
    }
    grid_view grid = {tiles, domain->width, domain->height};
    kind_set bases = only_kind(SKETCH_BASE);
    kind_set resources = only_kind(SKETCH_RESOURCE);
    if (flaw == BASE_COUNT || flaw == RESOURCE_COUNT) {
        blame_kinds(grid, flaw == BASE_COUNT ? bases : resources, blamed);
    } else if (flaw < FLAWS) {
        blame_stray_regions(grid, ~only_kind(SKETCH_WALL),
                            flaw == BASES_APART ? bases : bases | resources, blamed);
    }
}
