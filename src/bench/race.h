// Four ways of finding distinct levels that hit some targets, each against the clock.
#pragma once

#include "bench/stage.h"

enum { RACE_LEVELS = 100 };

/// Races the four on the sampler's domain, and adds each one's figures to `methods`.
bool race_to_targets(const bench *bench, mlqd_sampler *sampler, const mlqd_target *targets,
                     int count, json_t *methods);
