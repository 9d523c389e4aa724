// Estimates the density of a set of points at random probe points, with a Gaussian kernel. The
// uniformity and similarity metrics compare such densities.
#pragma once

#include "base/isa.h"

#define DENSITY_BANDWIDTH 0.23

/// PROBE_STRIDE is PROBE_COUNT padded to whole groups of vectors.
enum { PROBE_COUNT = 1000, PROBE_STRIDE = 1024 };

/// Fills density[PROBE_STRIDE], up to a constant factor, from probes[dimensions, PROBE_STRIDE] and
/// points[count, dimensions], all within the unit cube.
typedef void density_fn(float *density, const float *probes, const float *points, int count,
                        int dimensions);
DECLARE_PER_ISA(density_fn, kernel_density);
