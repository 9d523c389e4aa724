// The cells into which the workbench's library sorts levels: a 10x10 grid over two features, unless
// the domain has a cell_scheme of its own. Libraries store cells, so a change needs a migration.
#pragma once

#include "api/levels.h"

/// Returns the names of the one or two features that suit a grid over the domain best.
json_t *usual_axes(const mlqd_domain *domain);

int library_cell_count(const mlqd_domain *domain);

/// Sets the "cell" of a level's row, and its "solution" if the domain takes one. A level that is
/// not shown to be feasible fails with MLQD_TOO_INFEASIBLE.
bool file_in_cell(mlqd_context *context, const owned_level *level, const char *solution,
                  json_t *row);

json_t *describe_cell(const mlqd_domain *domain, int cell);

/// Lists up to `most` cells that are false in made[cells], starting with the easiest to fill. On a
/// grid, those are the cells that a brief search fills, and then their neighbours.
json_t *list_unmade(mlqd_context *context, const mlqd_domain *domain, const bool *made,
                    size_t most);
