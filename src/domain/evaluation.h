// An evaluation is everything that can be measured of one genome. evaluate_genome gives it for any
// domain, whether or not the domain has its own `evaluate`.
#pragma once

#include "domain/domain.h"

struct evaluation {
    double feasibility;
    bool has_features; ///< It is always true for a feasible genome.
    double features[MLQD_MAX_FEATURES];
    /// Higher is better. They count only if the genome is feasible.
    double objectives[MLQD_MAX_OBJECTIVES];
};

evaluation evaluate_genome(const mlqd_domain *domain, const uint8_t *genome);

/// A domain that has `evaluate` can use these two as its `feasibility` and `features`. Any other
/// domain would recurse for ever.
double evaluated_feasibility(const mlqd_domain *domain, const uint8_t *genome);

void evaluated_features(const mlqd_domain *domain, const uint8_t *genome, double *values);
