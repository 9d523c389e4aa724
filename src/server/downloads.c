#include "server/downloads.h"

#include "base/memory.h"
#include "server/scratch.h"

#include <stdlib.h>
#include <string.h>

json_t *offer_download(call *call, const char *name, const char *companion, write_file_fn *write,
                       const void *content) {
    download *result = &call->download;
    snprintf(result->name, sizeof result->name, "%s", companion ? companion : name);
    char *path = scratch_open(call->context, name);
    char *wanted =
        path && write(call, path, content)
            ? format_text(call->context, "%.*s%s", (int)(basename(path) - path), path, result->name)
            : NULL;
    result->bytes = wanted ? read_back(call->context, wanted, &result->size) : NULL;
    free(wanted);
    scratch_close(call->context, path);
    return keep_json_if(result->bytes, json_null());
}
