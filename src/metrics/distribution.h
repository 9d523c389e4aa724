// Measures how sets of levels are spread over the unit cube of features. Each re-run draws its
// probes and levels from its own random stream, so no result depends on the number of threads.
#pragma once

#include "base/context.h"

typedef struct feature_set {
    float *values; ///< [count, dimensions]
    size_t count;
    int dimensions;
} feature_set;

/// Returns the volume of the smallest box that holds the set, which must not be empty.
double hypervolume(const feature_set *set);

/// Returns the distance between two distributions, which need not sum to 1. It uses the natural
/// logarithm, as SciPy does.
double jensen_shannon_distance(const float *p, const float *q, int count);

/// Sets uniformity, train_uniformity, similarity and similarity_ceiling. If `train` is empty, the
/// last three are NaN.
bool compare_distributions(mlqd_context *context, const feature_set *levels,
                           const feature_set *train, const mlqd_eval_options *options,
                           mlqd_metrics *metrics);
