#include "base/atomic_file.h"

#include "base/memory.h"
#include "base/path.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(atomic_file *file, const char *cause) {
    return FAIL_WITH(file->context, MLQD_SYSTEM_ERROR, "%s: cannot write: %s", file->path, cause);
}

static void free_paths(atomic_file *file) {
    free(file->target);
    free(file->partial);
    file->target = file->partial = NULL;
}

// The partial file always has the same name, so that the next run reuses what a killed one left.
// The lock tells such a leftover from the file of a writer that is still running.
static bool open_partial(atomic_file *file) {
    file->descriptor = open(file->partial, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (file->descriptor < 0) {
        return cannot_write(file, errno == ENOENT ? "its folder does not exist" : strerror(errno));
    }
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    bool busy = fcntl(file->descriptor, F_OFD_SETLK, &lock) != 0 && errno == EAGAIN;
    if (busy || ftruncate(file->descriptor, 0) != 0) {
        cannot_write(file, busy ? "another process is writing it" : strerror(errno));
        close(file->descriptor);
        return false;
    }
    return true;
}

bool atomic_file_open(atomic_file *file, mlqd_context *context, const char *path) {
    *file = (atomic_file){.context = context, .path = path};
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode)) {
        return cannot_write(file,
                            S_ISDIR(existing.st_mode) ? "it is a folder" : "not a plain file");
    }
    file->target = exists ? realpath(path, NULL) : strdup(path);
    if (!file->target) {
        return cannot_write(file, strerror(errno));
    }
    file->partial = format_text(context, "%s.partial", file->target);
    if (!file->partial || !open_partial(file)) {
        free_paths(file);
        return false;
    }
    if (exists) {
        fchmod(file->descriptor, (existing.st_mode & 0777) | S_IRUSR | S_IWUSR);
    }
    return true;
}

bool atomic_file_reserve(atomic_file *file, uint64_t bytes) {
    assert(file->partial);
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur) {
        return cannot_write(file, strerror(EFBIG));
    }
    // Any other failure means that this file system cannot reserve space, which is no error.
    if (fallocate(file->descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) != 0 &&
        (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)) {
        return FAIL_WITH(file->context, MLQD_SYSTEM_ERROR, "%s: cannot write %.1f MB: %s",
                         file->path, (double)bytes / 1e6, strerror(errno));
    }
    return true;
}

bool atomic_file_write(atomic_file *file, const void *bytes, size_t size) {
    assert(file->partial);
    const char *next = bytes;
    while (size > 0) {
        ssize_t written = write(file->descriptor, next, size);
        if (written >= 0) {
            next += written;
            size -= (size_t)written;
        } else if (errno != EINTR) {
            return cannot_write(file, strerror(errno));
        }
    }
    return true;
}

void atomic_file_start_sync(atomic_file *file) {
    assert(file->partial);
    sync_file_range(file->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

static bool commit(atomic_file *file) {
    off_t size = lseek(file->descriptor, 0, SEEK_END);
    // Truncating gives back what was reserved and not used.
    return (size >= 0 && ftruncate(file->descriptor, size) == 0 && fsync(file->descriptor) == 0 &&
            rename(file->partial, file->target) == 0) ||
           cannot_write(file, strerror(errno));
}

bool atomic_file_close(atomic_file *file, bool complete) {
    if (!file->partial) {
        return false;
    }
    bool replaced = complete && commit(file);
    if (!replaced) {
        unlink(file->partial);
    }
    close(file->descriptor);
    free_paths(file);
    return replaced;
}

bool save_text(mlqd_context *context, const char *path, const char *text, const char *ending) {
    atomic_file file = {0};
    bool written = check_allocated(context, text) && atomic_file_open(&file, context, path) &&
                   atomic_file_write(&file, text, strlen(text)) &&
                   atomic_file_write(&file, ending, strlen(ending));
    return atomic_file_close(&file, written);
}

bool check_writable(mlqd_context *context, const char *path) {
    atomic_file probe = {0};
    bool ok = atomic_file_open(&probe, context, path);
    atomic_file_close(&probe, false);
    return ok;
}

bool make_parent_folders(mlqd_context *context, const char *path) {
    bool ok = true;
    for (const char *slash = strchr(path + (*path == '/'), '/'); ok && slash;
         slash = strchr(slash + 1, '/')) {
        char *folder = format_text(context, "%.*s", (int)(slash - path), path);
        int cause = folder && mkdir(folder, 0777) != 0 ? errno : 0;
        ok = folder && (is_folder(folder) ||
                        FAIL_WITH(context, MLQD_SYSTEM_ERROR, "%s: cannot make the folder: %s",
                                  folder, strerror(cause)));
        free(folder);
    }
    return ok;
}
