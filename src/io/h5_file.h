// HDF5 files with one-line errors, checksums, atomic replacement and a format stamp.
#pragma once

#include "base/atomic_file.h"

#include <hdf5.h>
#include <jansson.h>

#define DATASET_FORMAT "mlqd-dataset"
#define MODEL_FORMAT "mlqd-model"
#define ARCHIVE_FORMAT "mlqd-archive"

enum { FORMAT_VERSION = 1, MAX_RANK = 3 };

typedef struct h5_file {
    mlqd_context *context;
    const char *path;
    hid_t id;
    hid_t link_access;  ///< When reading: the properties with which to follow links to other files.
    json_t *attributes; ///< When reading: the root's numbers and strings.
    atomic_file output;
    H5E_auto2_t error_printer; ///< The host program's, which is silenced while the file is open.
    void *error_printer_data;
} h5_file;

/// Whether the file starts as HDF5 does.
bool h5_has_signature(const char *path);

/// Opens a file to read. Unless `format` is NULL, a file stamped otherwise is refused, but an
/// archive passes for a dataset of its elites.
bool h5_open(h5_file *file, mlqd_context *context, const char *path, const char *format);

/// Starts a file that will hold about `bytes` of data.
bool h5_create(h5_file *file, mlqd_context *context, const char *path, const char *format,
               uint64_t bytes);

/// Returns `ok`, or false if a new file could not be completed. Safe after a failed open or create.
bool h5_close(h5_file *file, bool ok);

/// Fails, blaming the file's contents.
void h5_set_error(h5_file *file, const char *format, ...) PRINTF_LIKE(2);
#define H5_REJECT(...) (h5_set_error(__VA_ARGS__), false)

/// Fails with the cause from HDF5's error stack; call it before anything else in HDF5.
void h5_set_library_error(h5_file *file, const char *object);

/// Passes on whether an HDF5 call on the named object worked.
static inline bool h5_check(h5_file *file, int64_t result, const char *object) {
    if (result < 0) {
        h5_set_library_error(file, object);
    }
    return result >= 0;
}
