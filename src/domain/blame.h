// Ways to mark the tiles that break a constraint, so that an editor can highlight them. Each
// function sets some of blamed[width * height] and clears none.
#pragma once

#include "domain/grid.h"

/// Marks every tile of these kinds.
void blame_kinds(grid_view grid, kind_set kinds, bool *blamed);

/// Marks every region that holds a `wanted` tile, except the one that holds the most.
void blame_stray_regions(grid_view grid, kind_set walkable, kind_set wanted, bool *blamed);

/// Marks a shortest path as distance_between measures it. If there is none, it marks the tiles of
/// the kinds at both ends.
void blame_path(grid_view grid, kind_set walkable, kind_set from, kind_set to, bool *blamed);

/// Marks a path of the length that longest_path gives.
void blame_longest_path(grid_view grid, kind_set walkable, bool *blamed);

/// Marks the tiles that equal their mirror image if `equal`, and otherwise those that differ from
/// it.
void blame_mirrored(grid_view grid, mirror axis, bool equal, bool *blamed);
