// Replaces a file in one step. The bytes go to PATH.partial, which is renamed over PATH once it is
// whole and on disk, so a reader or a crash finds either the old file or the new one.
#pragma once

#include "base/context.h"

typedef struct atomic_file {
    mlqd_context *context;
    const char *path; ///< The path as the user gave it, for messages.
    char *target;     ///< The same path with symbolic links followed.
    char *partial;    ///< The file being written. It is NULL unless the file is open.
    int descriptor;
} atomic_file;

/// Starts an empty partial file. It fails if another process is writing the same path.
bool atomic_file_open(atomic_file *file, mlqd_context *context, const char *path);

/// Claims disk space, so that a full disk shows before the work and not after it.
bool atomic_file_reserve(atomic_file *file, uint64_t bytes);
bool atomic_file_write(atomic_file *file, const void *bytes, size_t size);

/// Starts sending what has been written to the disk, so that closing has less to wait for.
void atomic_file_start_sync(atomic_file *file);

/// Closes the file, and returns whether PATH was replaced, which happens only if `complete`. It is
/// safe to call on a zeroed struct, and after a failed open.
bool atomic_file_close(atomic_file *file, bool complete);

/// Replaces a file with `text` followed by `ending`. A NULL text is reported as a failed
/// allocation.
bool save_text(mlqd_context *context, const char *path, const char *text, const char *ending);

/// Checks that `path` could be replaced, without changing it, so that long work can fail early.
bool check_writable(mlqd_context *context, const char *path);

/// Makes each missing folder on the way to `path`, but not its last component.
bool make_parent_folders(mlqd_context *context, const char *path);
