// Writes to PATH.partial and renames that over PATH once it is whole and on disk.
#pragma once

#include "base/context.h"

typedef struct atomic_file {
    mlqd_context *context;
    const char *path; ///< As the user gave it, for messages.
    char *target;     ///< With symbolic links followed.
    char *partial;    ///< NULL unless open.
    int descriptor;
} atomic_file;

bool atomic_file_open(atomic_file *file, mlqd_context *context, const char *path);

/// Claims disk space, so that a full disk shows before the work and not after it.
bool atomic_file_reserve(atomic_file *file, uint64_t bytes);
bool atomic_file_write(atomic_file *file, const void *bytes, size_t size);

/// Starts sending what has been written to the disk, so that closing has less to wait for.
void atomic_file_start_sync(atomic_file *file);

/// Closes the file, replacing PATH if `complete` and leaving it alone if not; true if replaced.
/// Safe on a zeroed struct.
bool atomic_file_close(atomic_file *file, bool complete);

/// Replaces a file with a text and an ending. A NULL text is taken for a failed allocation.
bool save_text(mlqd_context *context, const char *path, const char *text, const char *ending);

/// Finds out before the work whether a file could be replaced, and leaves it alone.
bool check_writable(mlqd_context *context, const char *path);

bool make_parent_folders(mlqd_context *context, const char *path);
