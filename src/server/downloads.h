// Answers that are files.
#pragma once

#include "server/call.h"

typedef bool write_file_fn(call *call, const char *path, const void *content);

/// Calls `write` for a file of this name, and makes that file the answer. If `companion` is not
/// NULL, the answer is instead the file of that name which the writer put beside it.
json_t *offer_download(call *call, const char *name, const char *companion, write_file_fn *write,
                       const void *content);
