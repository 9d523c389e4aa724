#include "io/csv.h"

#include "base/atomic_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_text(FILE *stream, const char *text) {
    fputs(*text && strchr("=+-@\t\r", *text) ? "\"'" : "\"", stream);
    for (; *text; text++) {
        fprintf(stream, *text == '"' ? "%c\"" : "%c", *text);
    }
    fputc('"', stream);
}

// Writes the values of `row` under the keys of `columns`. If `row` is NULL, it writes those keys as
// the header.
static void write_row(FILE *stream, json_t *columns, const json_t *row) {
    const char *separator = "";
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(columns, key, value) {
        value = json_object_get(row, key);
        fputs(separator, stream);
        separator = ",";
        if (!row || json_is_string(value)) {
            write_text(stream, row ? json_string_value(value) : key);
        } else if (json_is_number(value)) {
            fprintf(stream, "%.15g", json_number_value(value));
        }
    }
    fputc('\n', stream);
}

bool save_csv(mlqd_context *context, const char *path, const json_t *rows) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (size_t i = 0; stream && i <= json_array_size(rows); i++) {
        write_row(stream, json_array_get(rows, 0), i ? json_array_get(rows, i - 1) : NULL);
    }
    bool ok = save_text(context, path, stream && fclose(stream) == 0 ? text : NULL, "");
    free(text);
    return ok;
}
