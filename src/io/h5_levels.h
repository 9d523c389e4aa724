// Says how levels are stored in an HDF5 file: grids as /tiles [N, height, width], and the genomes
// of a domain with a codec as /genomes [N, bytes]. Datasets and archives share this layout.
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

/// Fails unless each level is a genome of the domain. `name` and `first` say from which array and
/// row they were read, for the error.
bool check_stored_levels(h5_file *file, const char *name, const mlqd_domain *domain,
                         const uint8_t *levels, size_t first, size_t count);
