// Cave Swing's agent at play, tick by tick.
#pragma once

#include "api/levels.h"

/// Returns the cave and each play of a Cave Swing level, as docs/routes.md gives them.
json_t *describe_plays(const owned_level *level);
