#include "server/downloads.h"

#include "base/memory.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool take_file(call *call, const char *folder, const char *name) {
    download *result = &call->download;
    snprintf(result->name, sizeof result->name, "%s", name);
    char *path = format_text(call->context, "%s/%s", folder, name);
    FILE *file = path ? fopen(path, "rb") : NULL;
    struct stat facts;
    if (file && fstat(fileno(file), &facts) == 0) {
        result->size = facts.st_size;
        result->bytes = allocate(call->context, result->size, 1);
    }
    bool ok = file && result->bytes && fread(result->bytes, 1, result->size, file) == result->size;
    if (!ok) {
        set_error(call->context, MLQD_SYSTEM_ERROR, "%s: cannot read it back", name);
    }
    if (file) {
        fclose(file);
    }
    free(path);
    return ok;
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts;
    (void)type;
    (void)place;
    return remove(path);
}

// Takes the temporary folder out of an error, since it would mean nothing to the caller.
static void hide_folder(char *message, const char *folder) {
    size_t length = strlen(folder) + 1;
    for (char *at = strstr(message, folder); at && at[length - 1]; at = strstr(at, folder)) {
        memmove(at, at + length, strlen(at + length) + 1);
    }
}

json_t *offer_download(call *call, const char *name, const char *companion, write_file_fn *write,
                       const void *content) {
    const char *temporary = getenv("TMPDIR");
    temporary = temporary && *temporary ? temporary : "/tmp";
    char *folder = format_text(call->context, "%s/mlqd-XXXXXX", temporary);
    bool ok = folder && (mkdtemp(folder) || FAIL_WITH(call->context, MLQD_SYSTEM_ERROR,
                                                      "%s: cannot make a folder there: %s",
                                                      temporary, strerror(errno)));
    if (ok) {
        char *path = format_text(call->context, "%s/%s", folder, name);
        ok = path && write(call, path, content) &&
             take_file(call, folder, companion ? companion : name);
        hide_folder(call->context->message, folder);
        nftw(folder, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
        free(path);
    }
    free(folder);
    return keep_json_if(ok, json_null());
}
