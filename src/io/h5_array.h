// Reads and writes arrays of up to three dimensions in an HDF5 file. A row is one index of the
// first dimension. Every array that is written is chunked by rows and checksummed. Close an array
// before its file.
#pragma once

#include "io/h5_file.h"

typedef struct h5_shape {
    int rank;
    hsize_t sizes[MAX_RANK];
} h5_shape;

typedef struct h5_array {
    h5_file *file; ///< It is NULL unless the array is open.
    char name[96];
    hid_t id;
    h5_shape shape;
    bool is_bytes;   ///< Whether it is stored as uint8.
    bool is_virtual; ///< Whether its values are in other arrays (h5_virtual.h).
} h5_array;

/// Sets *exists to whether the file has this name, whose parent group must exist. It returns false
/// only on an error.
bool h5_exists(h5_file *file, const char *name, bool *exists);

/// Opens an array of any type and rank, and leaves `shape` and `is_bytes` zero.
bool h5_array_open_any(h5_array *array, h5_file *file, const char *name);
/// Opens an array to read, and fails unless it has that class of element and that rank.
bool h5_array_open(h5_array *array, h5_file *file, const char *name, H5T_class_t kind, int rank);
/// Creates an array with checksums and `chunk_rows` rows to a chunk. Nothing is cached, so write
/// whole chunks.
bool h5_array_create(h5_array *array, h5_file *file, const char *name, hid_t type, h5_shape shape,
                     size_t chunk_rows);
/// Returns `ok`, or false if closing fails. It is safe on a zeroed struct and after a failed open.
bool h5_array_close(h5_array *array, bool ok);

/// Fails for an array that was created and never written, which HDF5 would read as fill values.
bool h5_array_check_written(const h5_array *array);

/// Returns how many rows of this size make a chunk, which is at least one.
size_t h5_chunk_rows(size_t row_bytes);

/// Reads `rows` rows from row `first`, and converts them to `type`.
bool h5_array_read(h5_array *array, hid_t type, size_t first, size_t rows, void *values);

/// Writes one whole chunk of `size` bytes, without the copies and fresh memory that HDF5's filters
/// take. The buffer needs FLETCHER32_SIZE bytes to spare.
bool h5_array_write_chunk(h5_array *array, size_t first, size_t rows, uint8_t *chunk, size_t size);

/// Reads a whole array, which must have this shape, and hold integers or reals as `type` does.
bool h5_load(h5_file *file, const char *name, hid_t type, h5_shape shape, void *values);
bool h5_save(h5_file *file, const char *name, hid_t type, h5_shape shape, const void *values);

/// Finds the shape of an array of reals.
bool h5_shape_of(h5_file *file, const char *name, int rank, h5_shape *shape);
