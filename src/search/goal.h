// A goal is a user's targets, checked and turned into a band of values for each targeted feature. A
// genome hits the goal if it is feasible and within every band.
#pragma once

#include "domain/domain.h"

/// The tolerance of a target that is a single value. Most features can get this near to any value,
/// even on 8x8 tiles.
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

/// Makes the goal, and fails for an unknown or repeated feature or a range that is not valid.
bool goal_from_targets(goal *goal, mlqd_context *context, const mlqd_domain *domain,
                       const mlqd_target *targets, int count);

/// Sets the miss of each of up to MAX_GROUP_SIZE genomes: the sum of how far its features lie
/// outside their bands. That is 0 for a hit, and infinite for an infeasible genome.
void measure_misses(const mlqd_domain *domain, const goal *goal, const uint8_t *genomes, int count,
                    double *misses);
