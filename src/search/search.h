// Algorithms that record every feasible genome they meet.
#pragma once

#include "domain/domain.h"

typedef struct search_job {
    const mlqd_domain *domain;
    uint64_t seed;
    uint64_t count;         ///< Stop at this many feasible genomes.
    mlqd_levels_fn *record; ///< Receives them in order, some at a time.
    void *user;
} search_job;

/// Counts into the yield's `feasible` and `generated`.
typedef bool search_fn(mlqd_context *context, const search_job *job, mlqd_yield *yield);

search_fn fi_cpa, fins, fi_random, recorded_elites;

/// The random genomes that a search starts from: one for each of FI-CPA's bins.
int population_size(const mlqd_domain *domain);

/// Fails once a search has tried so many genomes in vain that its domain's constraints may well be
/// impossible. The error explains `closest`, its best infeasible genome.
bool check_headway(mlqd_context *context, const mlqd_domain *domain, const mlqd_yield *yield,
                   const uint8_t *closest);

/// NULL, with an error that lists the choices, if there is none of that name.
search_fn *find_search(mlqd_context *context, const char *name);
