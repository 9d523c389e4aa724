// What the front ends may ask of a domain, beyond mlqd.h. They never see inside one.
#pragma once

#include "base/context.h"

enum { SIDE_NOT_GIVEN = -1 };

/// Returns the name in the domain's definition, such as "dungeon".
const char *domain_name(const mlqd_domain *domain);
/// Returns the name of the code behind a domain, such as "tiles".
const char *domain_kind(const mlqd_domain *domain);

/// Returns whether a domain is that of sketches, at any size. NULL is too.
bool is_default_kind(const mlqd_domain *domain);

/// Replaces *domain with the one that a request means, and gives it to the context. NULL becomes
/// the default domain, and a `side` other than SIDE_NOT_GIVEN makes its levels square.
bool settle_domain(mlqd_context *context, mlqd_domain **domain, int side);

/// Copies a domain, and fails if it lacks the callbacks that judge its levels.
mlqd_domain *copy_for_judging(mlqd_context *context, const mlqd_domain *domain);
