#include "domain/sketch/sketch.h"

#include "base/numbers.h"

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

void sketch_explain(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t capacity) {
    sketch_links links = links_of(domain, tiles);
    text[0] = '\0';
    if (links.bases != SKETCH_BASES) {
        add_line(text, capacity, "needs %d bases but has %d\n", SKETCH_BASES, links.bases);
    }
    if (resource_miscount(links.resources)) {
        add_line(text, capacity, "needs %d to %d resources but has %d\n", SKETCH_MIN_RESOURCES,
                 SKETCH_MAX_RESOURCES, links.resources);
    }
    if (links.base_pairs < links.bases * (links.bases - 1)) {
        add_line(text, capacity, "the bases are not connected\n");
    }
    int paths = links.bases * links.resources;
    if (links.resource_pairs < paths) {
        add_line(text, capacity, "%d of %d paths from a base to a resource are blocked\n",
                 paths - links.resource_pairs, paths);
    }
}
