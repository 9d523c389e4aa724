// Files that are parsed in one piece.
#pragma once

#include "base/context.h"

#include <jansson.h>

/// A parsed document takes many times its size, and a line of JSON is parsed at a time.
enum { MAX_WHOLE_FILE_BYTES = 64 << 20, MAX_JSON_LINES_BYTES = 1 << 30 };

/// As UTF-8 with no byte-order mark, however it was saved. The caller frees it.
char *read_whole_file(mlqd_context *context, const char *path, size_t limit, size_t *size);

json_t *read_json_file(mlqd_context *context, const char *path, size_t limit);
