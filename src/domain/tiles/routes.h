// The measures that follow a body through a level. Each takes the plain search of field.h where it
// can, and a tour where there are locks, jumps or stops at an edge.
#pragma once

#include "domain/tiles/tiles.h"

/// The last route that was searched in a level, which another measure may ask about too.
typedef struct known_route {
    const route *route; ///< It is NULL at first.
    int length;
} known_route;

/// Returns the value of a `distance` or `locked` measure, which may be UNREACHED.
int measure_route(const tiles_domain *tiles, const measure *measure, grid_view grid,
                  known_route *known);

/// Returns the value of a `connected` constraint: the regions that hold its tiles, where any that
/// the body cannot get to count apart. Unless `blamed` is NULL, it marks the stray ones there.
int count_separate(const tiles_domain *tiles, const measure *bound, grid_view grid, bool *blamed);

/// Marks the way along a route, or the way round the locks. If there is none, it marks the stops
/// and the place where the body is held up.
void blame_route(const tiles_domain *tiles, const measure *bound, grid_view grid, bool *blamed);

int tiles_trace(const mlqd_domain *domain, const uint8_t *level, int **places);
