// The part of checks.c that needs no domain. The rest is declared in domain.h.
#pragma once

#include "base/context.h"

/// Sets *index to the place of `name` among `names`. Otherwise it fails with an error that calls
/// the name an unknown `what` and lists the choices. A NULL name matches nothing.
bool find_choice(mlqd_context *context, const char *what, const char *name,
                 const char *const *names, int count, int *index);
