#include "search/search.h"

#include "base/choices.h"
#include "search/axis_archive.h"

#include <inttypes.h>
#include <string.h>

// A search gives up after GRACE tries, plus TRIES_PER_LEVEL for each feasible level found.
enum { GRACE = 2000000, TRIES_PER_LEVEL = 1000 };

static const struct {
    const char *name;
    search_fn *run;
} searches[] = {{"fi-cpa", fi_cpa},
                {"lineages", lineages},
                {"fins", fins},
                {"fi-random", fi_random},
                {"map-elites", recorded_elites}};

bool record_genomes(mlqd_context *context, const search_job *job, const uint8_t *genomes,
                    const float *features, size_t count) {
    if (features && job->record_features) {
        job->record_features(job->user, features);
    }
    return heed_callback(context, job->record(job->user, job->domain, genomes, count));
}

int population_size(const mlqd_domain *domain) {
    return (domain->feature_count + 1) * AXIS_BINS;
}

bool check_headway(mlqd_context *context, const mlqd_domain *domain, const mlqd_yield *yield,
                   const uint8_t *closest) {
    if (yield->generated < GRACE + TRIES_PER_LEVEL * yield->feasible) {
        return true;
    }
    char problems[MESSAGE_CAPACITY / 2];
    domain->ops->explain(domain, closest, problems, sizeof problems);
    return FAIL_WITH(context, MLQD_TOO_INFEASIBLE,
                     "gave up: only %" PRIu64 " of %" PRIu64
                     " levels met the constraints; in the closest other, %.*s",
                     yield->feasible, yield->generated, (int)strcspn(problems, "\n"), problems);
}

search_fn *find_search(mlqd_context *context, const char *name) {
    int index = FIND_CHOICE(context, "algorithm", name, searches);
    return index < 0 ? NULL : searches[index].run;
}
