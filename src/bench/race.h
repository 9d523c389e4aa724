// A race times four methods of finding RACE_LEVELS distinct levels that hit some targets: drawing
// from the model, drawing and polishing, filtering the output of evolution, and local search from
// random levels. The methods run one after another, and each has the same time limit.
#pragma once

#include "bench/stage.h"

enum { RACE_LEVELS = 100 };

/// Runs one race in the sampler's domain, and adds an object of figures to `methods` under each
/// method's name.
bool race_to_targets(const bench *bench, mlqd_sampler *sampler, const mlqd_target *targets,
                     int count, json_t *methods);
