// The library's readers and writers need paths, so a request that uses them gets a temporary
// folder.
#pragma once

#include "base/context.h"

/// Returns the path of a file of this name in a new folder, or NULL.
char *scratch_open(mlqd_context *context, const char *name);

/// Deletes the folder, takes its name out of the context's error, and frees the path. It ignores
/// NULL.
void scratch_close(mlqd_context *context, char *path);

/// Returns the bytes of a file that has just been written, which the caller frees.
char *read_back(mlqd_context *context, const char *path, size_t *size);
