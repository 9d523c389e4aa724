// A custom domain is another domain's grid, with a program's callbacks in place of some of its
// functions. Files hold its definition, {"name": ..., "base": DEFINITION, "callbacks": {"features":
// [NAME, ...]}}, but not its code. So a custom domain that is read from a file has
// `lacks_callbacks` set, and cannot judge levels.
#pragma once

#include "domain/domain.h"

extern const domain_ops custom_ops;

mlqd_domain *customize_domain(mlqd_context *context, const mlqd_domain *base,
                              const mlqd_callbacks *callbacks);
