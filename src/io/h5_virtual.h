// Reads virtual arrays. Such an array holds no values, only mappings: each says that a selection of
// it comes from a selection of a source array, in the same file or another.
//
// HDF5 can follow the mappings itself, but it silently gives fill values for any source that it
// cannot open or lock. Here every value comes from a source, or the read fails.
#pragma once

#include "io/h5_array.h"

/// Does what H5Dread would. `in_memory` must select the whole of `values`.
bool h5_read_virtual(const h5_array *array, hid_t type, hid_t in_memory, hid_t in_file,
                     void *values);
