// A request for a spread draws a pool of many levels, and delivers those that differ most.
#pragma once

#include "api/request.h"

/// Returns how many levels to draw for these options, which is their count unless they ask for a
/// spread.
uint64_t pool_size(const mlqd_domain *domain, const mlqd_sample_options *options);

/// Moves a spread of `wanted` levels to the front of the pool, which holds the yield's feasible
/// levels, and turns the pool's yield into theirs.
bool keep_spread(mlqd_context *context, const request *request, const mlqd_sample_options *wanted,
                 uint8_t *pool, mlqd_yield *yield);
