// A file's root attributes, as a JSON object of numbers and strings.
#pragma once

#include "domain/domain.h"
#include "io/h5_file.h"

/// Fills file->attributes, leaving out any of another type or longer than a mebibyte.
bool h5_read_attributes(h5_file *file);

/// Takes over the object, and treats NULL as memory having run out. Booleans become 0 and 1.
bool h5_write_attributes(h5_file *file, json_t *attributes);

/// Sets *domain from the `domain` attribute, as domain_create_like would, or to NULL if it has
/// none.
bool h5_read_domain(h5_file *file, const mlqd_domain *like, mlqd_domain **domain);
