// The host's side of template.h: making a domain's rules, and saying why a template cannot be
// completed.
#pragma once

#include "domain/domain.h"

/// Templates need a grid of at most MAX_TEMPLATE_TILES.
grid_rules grid_rules_for(int width, int height, const kind_rule *kinds, int kind_count);

/// For a level with MLQD_ANY_TILE where it is undecided. The error's message starts with `name`.
bool check_completable(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                       const char *name);

/// Decides as many undecided tiles of such a level as it can the way `wanted` has them, in reading
/// order, so that it can still be completed.
void adopt_what_fits(const mlqd_domain *domain, uint8_t *level, const uint8_t *wanted);
