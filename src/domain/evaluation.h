// All that can be measured of one genome, for any domain.
#pragma once

#include "domain/domain.h"

struct evaluation {
    double feasibility;
    bool has_features; ///< Always, for a feasible genome.
    double features[MLQD_MAX_FEATURES];
    double objectives[MLQD_MAX_OBJECTIVES]; ///< Higher is better; set only when feasible.
};

evaluation evaluate_genome(const mlqd_domain *domain, const uint8_t *genome);

/// Entries for the table of a domain that has `evaluate`.
double evaluated_feasibility(const mlqd_domain *domain, const uint8_t *genome);
double evaluated_feature(const mlqd_domain *domain, const uint8_t *genome, int index);
void evaluated_features(const mlqd_domain *domain, const uint8_t *genome, double *values);
