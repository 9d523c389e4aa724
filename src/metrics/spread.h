// Chooses the levels of a pool that differ most. It starts from the first, and then keeps taking
// the level that is farthest from all those taken so far (Gonzalez, "Clustering to minimize the
// maximum intercluster distance", 1985). docs/metrics.md defines the distance.
#pragma once

#include "domain/domain.h"

/// Fills chosen[wanted] with the numbers of some of the `count` levels, in ascending order.
/// `wanted` must be from 1 to `count`.
bool choose_spread(mlqd_context *context, const mlqd_domain *domain, const uint8_t *levels,
                   size_t count, size_t wanted, size_t *chosen);
