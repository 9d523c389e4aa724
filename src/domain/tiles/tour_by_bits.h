// The commonest tours, on bitboards: those with no gravity that start at a kind of tile. The grid
// must have a shape of board. Each function does what the one of tour.h with the like name does.
#pragma once

#include "domain/tiles/tour.h"

/// The route must have just two stops, and neither may be an edge.
int tour_length_by_bits(const movement *movement, grid_view grid, const route *route);

void find_reachable_by_bits(const movement *movement, grid_view grid, int start, bool *reached);
