#include "io/whole_file.h"

#include "base/memory.h"
#include "io/line_reader.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// Converts UTF-16 text to UTF-8 and updates *size. It frees `text`, and returns NULL on failure.
static char *to_utf8(const line_reader *file, char *text, size_t *size) {
    iconv_t converter =
        iconv_open("UTF-8", file->encoding == ENCODING_UTF16_LE ? "UTF-16LE" : "UTF-16BE");
    bool opened = (intptr_t)converter != -1;
    size_t room = *size / 2 * 3;
    char *converted = allocate(file->context, room + 1, 1);
    char *from = text;
    char *to = converted;
    size_t left = *size;
    if (converted && (!opened || iconv(converter, &from, &left, &to, &room) == (size_t)-1)) {
        set_error(file->context, MLQD_BAD_INPUT, "%s: byte %zu is not UTF-16, as the start is",
                  file->path, *size - left);
        free(converted);
        converted = NULL;
    }
    *size = converted ? (size_t)(to - converted) : 0;
    if (opened) {
        iconv_close(converter);
    }
    free(text);
    return converted;
}

static char *read_bytes(const line_reader *file, size_t limit, size_t *size) {
    struct stat status = {0};
    fstat(fileno(file->stream), &status);
    if ((size_t)status.st_size > limit) {
        set_error(file->context, MLQD_BAD_INPUT, "%s: it is over %zu MB, the limit for such a file",
                  file->path, limit >> 20);
        return NULL;
    }
    char *text = allocate(file->context, (size_t)status.st_size + 1, 1);
    *size = text ? fread(text, 1, (size_t)status.st_size, file->stream) : 0;
    if (ferror(file->stream)) {
        set_error(file->context, MLQD_BAD_INPUT, "%s: %s", file->path, strerror(errno));
        free(text);
        return NULL;
    }
    return text;
}

char *read_whole_file(mlqd_context *context, const char *path, size_t limit, size_t *size) {
    static const char mark[] = "\xEF\xBB\xBF";
    line_reader file;
    char *text = line_reader_open(&file, context, path) ? read_bytes(&file, limit, size) : NULL;
    if (text && file.encoding != ENCODING_UTF8) {
        text = to_utf8(&file, text, size);
    }
    if (text && strncmp(text, mark, strlen(mark)) == 0) {
        *size -= strlen(mark);
        memmove(text, text + strlen(mark), *size + 1);
    }
    line_reader_close(&file);
    return text;
}

json_t *read_json_file(mlqd_context *context, const char *path, size_t limit) {
    size_t size = 0;
    char *text = read_whole_file(context, path, limit, &size);
    json_error_t problem;
    json_t *json = text ? json_loadb(text, size, JSON_REJECT_DUPLICATES, &problem) : NULL;
    if (text && !json) {
        set_error(context, MLQD_BAD_INPUT, "%s:%d:%d: %s", path, problem.line, problem.column,
                  problem.text);
    }
    free(text);
    return json;
}
