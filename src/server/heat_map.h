// An archive's elites laid out anew over any two of their figures.
#pragma once

#include "search/archive.h"

/// The names that can be chosen.
json_t *figure_names(const mlqd_archive *archive);

/// `names` are those of x, y and the colour. Where elites meet in a square, the fittest shows.
json_t *heat_map(mlqd_context *context, const mlqd_archive *archive, const char *const names[3]);
