// What the front ends may ask about a file or a model, beyond mlqd.h.
#pragma once

#include "base/json.h"

typedef enum file_kind {
    FILE_OTHER,
    FILE_DEFINITION,
    FILE_DATASET,
    FILE_MODEL,
    FILE_ARCHIVE
} file_kind;

/// Tells what a file holds, and sets no error. An HDF5 file that does not open counts as a model,
/// so that loading it says what is wrong.
file_kind identify_file(const mlqd_context *context, const char *path);

/// Returns the [low, high] of each feature that a conditional model has seen, or else JSON null.
json_t *condition_ranges_json(const mlqd_model *model);
