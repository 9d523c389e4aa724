// How levels lie in an HDF5 file: as /tiles [N, height, width], or else as /genomes [N, bytes].
#pragma once

#include "domain/domain.h"
#include "io/h5_array.h"

static inline const char *levels_name(const mlqd_domain *domain) {
    return domain && domain->ops->codec ? "genomes" : "tiles";
}

static inline h5_shape levels_shape(const mlqd_domain *domain, size_t count) {
    return domain->ops->codec ? (h5_shape){2, {count, domain->genome_size}}
                              : (h5_shape){3, {count, domain->height, domain->width}};
}

/// Checks levels that were read from rows of an array, starting at row `first`.
bool check_stored_levels(h5_file *file, const char *name, const mlqd_domain *domain,
                         const uint8_t *levels, size_t first, size_t count);
