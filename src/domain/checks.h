// The part of checks.c that needs no domain. The rest is declared in domain.h.
#pragma once

#include "base/context.h"
