// The parts of template.h that run only on the CPU: making a domain's rules, and saying why a
// template cannot be completed. A template is a grid in which some tiles are given and the rest are
// free, which MLQD_ANY_TILE marks.
#pragma once

#include "domain/domain.h"

/// Makes the rules of a grid. They serve templates only if it has at most MAX_TEMPLATE_TILES.
grid_rules grid_rules_for(int width, int height, const kind_rule *kinds, int kind_count);

/// Fails unless the template `level` passes the test of template.h, or if it has no free tiles,
/// unless it is feasible. The error starts with `name`.
bool check_completable(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                       const char *name);

/// Copies tiles from `wanted` into the free tiles of the template `level`, in reading order. It
/// skips any that would make the template impossible to complete.
void adopt_what_fits(const mlqd_domain *domain, uint8_t *level, const uint8_t *wanted);
