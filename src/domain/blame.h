// Ways to point at the tiles that break a constraint. Each sets some of blamed[width * height].
#pragma once

#include "domain/grid.h"

void blame_kinds(grid_view grid, kind_set kinds, bool *blamed);

/// Of the regions that hold a `wanted` tile, all but the one with the most.
void blame_stray_regions(grid_view grid, kind_set walkable, kind_set wanted, bool *blamed);

/// A shortest path as distance_between measures it, or its ends if there is none.
void blame_path(grid_view grid, kind_set walkable, kind_set from, kind_set to, bool *blamed);

void blame_longest_path(grid_view grid, kind_set walkable, bool *blamed);

/// The tiles that equal their image, or those that do not.
void blame_mirrored(grid_view grid, mirror axis, bool equal, bool *blamed);
