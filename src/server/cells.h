// The library's grid. A Baba level's cell is that of its mechanics, and any other's that of two
// features. Cells are stored, so a change here needs a migration.
#pragma once

#include "search/elite_grid.h"

/// The features that suit an archive of the domain best, at most two, over their usual ranges.
grid_shape usual_plane(const mlqd_domain *domain);

/// For all but Baba.
int library_cell(const mlqd_domain *domain, const double *features);
int library_cell_count(const mlqd_domain *domain);

json_t *describe_cell(const mlqd_domain *domain, int cell);

/// From made[cells]. The likeliest come first: the simplest for Baba, or else those that a brief
/// search fills, and then their neighbours.
json_t *list_unmade(mlqd_context *context, const mlqd_domain *domain, const bool *made,
                    size_t most);
