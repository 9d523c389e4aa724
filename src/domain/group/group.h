// Works on a group of genomes at once (member_set.h). A domain's own group entries are used if it
// has them, and otherwise it is called for one genome at a time. The results are the same either
// way.
#pragma once

#include "domain/domain.h"

/// Returns how many genomes to give a thread at a time, which is at most MAX_GROUP_SIZE.
int domain_group_size(const mlqd_domain *domain);

/// Randomizes or mutates some members one at a time, each from its own stream.
void vary_each(const mlqd_domain *domain, vary_fn *vary, uint8_t *genomes, member_set members,
               random_group *randoms);

/// These three do as the entries of domain_ops that end in `_group`, for any domain.
void group_mutate(const mlqd_domain *domain, uint8_t *genomes, int count, random_group *randoms);
void group_feasibility(const mlqd_domain *domain, const uint8_t *genomes, int count,
                       double *scores);
void group_features(const mlqd_domain *domain, const uint8_t *genomes, const member_set *wanted,
                    double *values);

/// Judges any number of genomes, on the context's threads.
void find_feasible(const mlqd_context *context, const mlqd_domain *domain, const uint8_t *genomes,
                   size_t count, bool *feasible);

/// Fills values[count, feature_count] for any number of feasible genomes, on the context's threads.
void find_features(const mlqd_context *context, const mlqd_domain *domain, const uint8_t *genomes,
                   size_t count, float *values);
