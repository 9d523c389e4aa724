// Reads files that are parsed in one piece, such as JSON and XML. Each has a limit on its size, so
// that a wrong file cannot use up memory.
#pragma once

#include "base/context.h"

#include <jansson.h>

/// A parsed document takes many times its size in memory. JSON Lines may be larger, because only
/// one line is parsed at a time.
enum { MAX_WHOLE_FILE_BYTES = 64 << 20, MAX_JSON_LINES_BYTES = 1 << 30 };

/// Returns the file as UTF-8 with a final NUL and no byte-order mark, however it was saved, or NULL
/// on failure. The caller frees it.
char *read_whole_file(mlqd_context *context, const char *path, size_t limit, size_t *size);

json_t *read_json_file(mlqd_context *context, const char *path, size_t limit);
