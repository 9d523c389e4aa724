// Reads and writes the attributes of a file's root as a flat JSON object of numbers and strings.
#pragma once

#include "domain/domain.h"
#include "io/h5_file.h"

/// Fills file->attributes, leaving out any of another type or longer than a mebibyte.
bool h5_read_attributes(h5_file *file);

/// Writes each member as an attribute, with booleans as 0 and 1. It takes over the object, and
/// treats NULL as a failed allocation.
bool h5_write_attributes(h5_file *file, json_t *attributes);

/// Sets *domain from the `domain` attribute, as domain_create_like would. If the file has no such
/// attribute, *domain is NULL and that is no error.
bool h5_read_domain(h5_file *file, const mlqd_domain *like, mlqd_domain **domain);
