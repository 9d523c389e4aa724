// Another domain's grid under a program's callbacks. Files hold its definition,
// {"name": ..., "base": DEFINITION, "callbacks": {"features": [NAME, ...]}}, but not its code.
#pragma once

#include "domain/domain.h"

extern const domain_ops custom_ops;

mlqd_domain *customize_domain(mlqd_context *context, const mlqd_domain *base,
                              const mlqd_callbacks *callbacks);
