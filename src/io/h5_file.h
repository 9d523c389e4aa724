// Opens and creates HDF5 files. A new file carries a format stamp and checksums, and replaces the
// old one only when it is complete. HDF5 prints nothing while a file is open; its failures become
// one-line errors in the context. Every h5_open or h5_create needs an h5_close, even if it failed.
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
    json_t *attributes; ///< When reading: the root's attributes, as h5_attributes.h gives them.
    atomic_file output;
    H5E_auto2_t error_printer; ///< This is the host program's printer, which h5_close puts back.
    void *error_printer_data;
} h5_file;

/// Returns whether the file starts with HDF5's signature.
bool h5_has_signature(const char *path);

/// Opens a file to read. Unless `format` is NULL, a file stamped otherwise is refused, but an
/// archive passes for a dataset of its elites.
bool h5_open(h5_file *file, mlqd_context *context, const char *path, const char *format);

/// Starts a new file, and reserves disk space for about `bytes` of data.
bool h5_create(h5_file *file, mlqd_context *context, const char *path, const char *format,
               uint64_t bytes);

/// Closes the file, and keeps a new one only if `ok`. Returns `ok`, or false if a new file could
/// not be completed.
bool h5_close(h5_file *file, bool ok);

/// Sets an MLQD_BAD_INPUT error that starts with the file's path, and gives false.
#define H5_REJECT(file, ...)                                                                       \
    (set_error((file)->context, MLQD_BAD_INPUT, __VA_ARGS__),                                      \
     FAIL_AT((file)->context, "%s", (file)->path))

/// Sets the error from HDF5's error stack. Call it straight after the failure, because the next
/// HDF5 call clears that stack. `object` names what was being read, and may be NULL.
void h5_set_library_error(h5_file *file, const char *object);

/// Returns whether an HDF5 call succeeded, given its result, and sets the error if it did not.
static inline bool h5_check(h5_file *file, int64_t result, const char *object) {
    if (result < 0) {
        h5_set_library_error(file, object);
    }
    return result >= 0;
}
