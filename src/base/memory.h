// Allocation that reports its failure: each function sets the context's error and returns NULL.
// Everything that they return is released with free().
#pragma once

#include "base/context.h"

enum { CACHE_LINE = 64 };

/// Returns zeroed memory that is aligned to a cache line. A count of 0 is allowed.
void *allocate(mlqd_context *context, size_t count, size_t item_size);

/// Resizes `items` as realloc does: it leaves them alone on failure, and neither zeroes what it
/// adds nor keeps the alignment.
void *reallocate(mlqd_context *context, void *items, size_t count, size_t item_size);

/// Returns a new string, formatted as by printf.
char *format_text(mlqd_context *context, const char *format, ...) PRINTF_LIKE(2);

/// Returns whether another library's allocation worked, and sets the error if it did not.
static inline bool check_allocated(mlqd_context *context, const void *pointer) {
    return pointer != NULL || FAIL_WITH(context, MLQD_SYSTEM_ERROR, "out of memory");
}
