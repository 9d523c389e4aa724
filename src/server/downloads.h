// Files for a request to take away. The writers need a path, so they get a private folder.
#pragma once

#include "server/call.h"

typedef bool write_file_fn(call *call, const char *path, const void *content);

/// Has a file written, and answers with it, or with a `companion` that the writer puts beside it.
json_t *offer_download(call *call, const char *name, const char *companion, write_file_fn *write,
                       const void *content);
