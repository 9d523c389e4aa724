#include "search/search.h"

#include "base/numbers.h"
#include "search/axis_archive.h"

#include <string.h>

static const struct {
    const char *name;
    search_fn *run;
} searches[] = {{"fi-cpa", fi_cpa}, {"fins", fins}, {"fi-random", fi_random}};

int population_size(const mlqd_domain *domain) {
    return (domain->feature_count + 1) * AXIS_BINS;
}

search_fn *find_search(mlqd_context *context, const char *name) {
    for (size_t i = 0; name && i < COUNT_OF(searches); i++) {
        if (strcmp(name, searches[i].name) == 0) {
            return searches[i].run;
        }
    }
    set_error(context, MLQD_BAD_OPTION,
              "unknown algorithm '%.64s'; choose from: fi-cpa, fins, fi-random", name ? name : "");
    return NULL;
}
