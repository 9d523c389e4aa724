// Levels and tiles as SVG text, in which no two kinds of tile differ by colour alone.
#pragma once

#include "domain/domain.h"

json_t *level_picture(const mlqd_domain *domain, const uint8_t *level);

/// It may leave the ground, which has the colour of the first kind, to show through.
json_t *tile_picture(const mlqd_domain *domain, int kind);
