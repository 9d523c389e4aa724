// T-DominO (Gaier, Stoddart, Villaggi and Bentley, 2022) compares two genomes by several objectives
// at once, and favours balance over excelling at one.
#pragma once

#include "search/elite_grid.h"

/// Returns whether the challenger's objectives beat those of the cell's elite. Each side's score is
/// the product, over the objectives, of how many anchors it equals or beats. The anchors are the
/// challenger and the recent elites of the nearby cells. `scratch` needs room for every row.
bool wins_tournament(const elite_grid *grid, int cell, const double *challenger, int *scratch);
