#include "server/scratch.h"

#include "base/memory.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char *scratch_open(mlqd_context *context, const char *name) {
    const char *temporary = getenv("TMPDIR");
    temporary = temporary && *temporary ? temporary : "/tmp";
    char *folder = format_text(context, "%s/mlqd-XXXXXX", temporary);
    bool ok = folder && (mkdtemp(folder) ||
                         FAIL_WITH(context, MLQD_SYSTEM_ERROR, "%s: cannot make a folder there: %s",
                                   temporary, strerror(errno)));
    char *path = ok ? format_text(context, "%s/%s", folder, name) : NULL;
    free(folder);
    return path;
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

void scratch_close(mlqd_context *context, char *path) {
    if (path) {
        *strrchr(path, '/') = '\0';
        hide_folder(context->message, path);
        nftw(path, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
        free(path);
    }
}

char *read_back(mlqd_context *context, const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    struct stat facts;
    *size = file && fstat(fileno(file), &facts) == 0 ? facts.st_size : 0;
    char *bytes = file ? allocate(context, *size, 1) : NULL;
    if (!bytes || fread(bytes, 1, *size, file) != *size) {
        set_error(context, MLQD_SYSTEM_ERROR, "%s: cannot read it back", basename(path));
        free(bytes);
        bytes = NULL;
    }
    if (file) {
        fclose(file);
    }
    return bytes;
}
