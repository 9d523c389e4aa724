// The paper's metrics, as docs/metrics.md defines them. All but the feasibility ratio are measured
// on feasible levels alone, and one that cannot be measured is NaN.
#pragma once

#include "domain/domain.h"
#include "metrics/distribution.h"

/// Genomes laid end to end.
typedef struct level_array {
    uint8_t *levels;
    size_t count;
} level_array;

/// Removes the infeasible levels from the array, keeping the order of the others, and computes
/// their features. The caller frees features->values, even after a failure.
bool keep_feasible(mlqd_context *context, const mlqd_domain *domain, level_array *array,
                   feature_set *features);

/// Drops the infeasible levels from both arrays and measures the rest; `train` may be empty.
/// `discarded` counts levels that were generated and never stored.
bool measure_levels(mlqd_context *context, const mlqd_domain *domain, level_array *levels,
                    uint64_t discarded, level_array *train, const mlqd_eval_options *options,
                    mlqd_metrics *metrics);
