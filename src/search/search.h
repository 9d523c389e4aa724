// The searches that make datasets. Each records every feasible genome that it meets, until it has
// as many as the job asks for. The genomes and their order depend on the seed, and not on the
// number of threads.
#pragma once

#include "domain/domain.h"

typedef struct search_job {
    const mlqd_domain *domain;
    uint64_t seed;
    uint64_t count;         ///< Stop at this many feasible genomes.
    mlqd_levels_fn *record; ///< It receives the genomes in order, some at a time.
    void *user;
    /// If this is not NULL, a search that has measured its genomes calls it just before `record`,
    /// with their features[count, feature_count].
    void (*record_features)(void *user, const float *features);
    uint64_t earlier; ///< For progress: the genomes that come before and after this job's.
    uint64_t later;
    double patience; ///< The seconds after which it may give up with nothing feasible, or 0.
    bool is_lineage; ///< FI-CPA runs as lineages.c describes. The yield's `passed_over` then counts
                     ///< the tries before it records.
} search_job;

/// Runs a job, and counts in the yield's `feasible` and `generated`, which must start at 0.
typedef bool search_fn(mlqd_context *context, const search_job *job, mlqd_yield *yield);

search_fn fi_cpa, lineages, fins, fi_random, recorded_elites;

/// Sometimes adds or removes one tile of a kind whose count has bounds, and stays within them.
vary_fn vary_count;

/// Passes genomes, and their features unless those are NULL, to the job's callbacks.
bool record_genomes(mlqd_context *context, const search_job *job, const uint8_t *genomes,
                    const float *features, size_t count);

/// Returns how many random genomes a search starts from, which is one for each of FI-CPA's bins.
/// Guided variation starts from fewer, since each is costly and most are feasible.
int population_size(const mlqd_domain *domain);

/// Returns the search of that name, or NULL with an error that lists the choices.
search_fn *find_search(mlqd_context *context, const char *name);
