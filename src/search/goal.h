// Wanted values of some features, and how far genomes are from them.
#pragma once

#include "domain/domain.h"

/// For a target that is one value. Most features can get this near to any, even on 8x8 tiles.
#define DEFAULT_TOLERANCE 0.02

/// The values of one feature that count as a hit.
typedef struct goal_band {
    int feature;
    double low;
    double high;
} goal_band;

typedef struct goal {
    int count;
    goal_band bands[MLQD_MAX_FEATURES];
} goal;

/// Checks the targets.
bool goal_from_targets(goal *goal, mlqd_context *context, const mlqd_domain *domain,
                       const mlqd_target *targets, int count);

/// For up to MAX_GROUP_SIZE genomes: how far each one's features lie outside their bands, summed.
/// That is 0 for a hit, and infinite for an infeasible genome.
void measure_misses(const mlqd_domain *domain, const goal *goal, const uint8_t *genomes, int count,
                    double *misses);
