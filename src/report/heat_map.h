// An archive's elites laid out anew over any two of their figures.
#pragma once

#include "base/json.h"

/// Returns the names of the figures that a heat map of this archive can show.
json_t *figure_names(const mlqd_archive *archive);

/// `names` are the figures for x, y and the colour. Where elites meet in a square, the fittest
/// shows.
json_t *heat_map(mlqd_context *context, const mlqd_archive *archive, const char *const names[3]);
