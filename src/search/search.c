#include "search/search.h"

#include "base/choices.h"
#include "search/axis_archive.h"

enum { GUIDED_POPULATION = 32 };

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
    return domain->is_guided ? GUIDED_POPULATION : (domain->feature_count + 1) * AXIS_BINS;
}

search_fn *find_search(mlqd_context *context, const char *name) {
    int index = FIND_CHOICE(context, "algorithm", name, searches);
    return index < 0 ? NULL : searches[index].run;
}
