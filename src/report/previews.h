// Levels and tiles as SVG text for the workbench. No two kinds of tile differ by colour alone.
#pragma once

#include "base/json.h"

json_t *level_picture(const mlqd_domain *domain, const uint8_t *level);

/// Returns all that the pages need to show and edit a domain's levels, as docs/routes.md gives it.
json_t *describe_domain(const mlqd_domain *domain, const char *id);
