#include "base/json.h"

#include "base/atomic_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *json_figure(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *keep_json_if(bool ok, json_t *value) {
    if (!ok) {
        json_decref(value);
    }
    return ok ? value : NULL;
}

double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

json_int_t integer_in(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

const char *text_in(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

json_t *json_lines(const char *text) {
    json_t *lines = json_array();
    for (const char *end = NULL; (end = strchr(text, '\n')); text = end + 1) {
        json_array_append_new(lines, json_stringn(text, (size_t)(end - text)));
    }
    return lines;
}

bool is_json_text(const char *text) {
    return text[strspn(text, " \t\r\n")] == '{';
}

bool save_json(mlqd_context *context, const char *path, const json_t *value) {
    char *text = json_dumps(value, JSON_STYLE | JSON_INDENT(2));
    bool ok = save_text(context, path, text, "\n");
    free(text);
    return ok;
}

bool parse_json_object(mlqd_context *context, const char *path, const char *text, size_t size,
                       json_t **object) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t skipped =
        strncmp(text, byte_order_mark, strlen(byte_order_mark)) ? 0 : strlen(byte_order_mark);
    json_error_t problem;
    *object = json_loadb(text + skipped, size - skipped, 0, &problem);
    if (!*object) {
        return FAIL_WITH(context, MLQD_BAD_INPUT, "%s:%d:%d: %s", path, problem.line,
                         problem.column, problem.text);
    }
    return json_is_object(*object) ||
           FAIL_WITH(context, MLQD_BAD_INPUT, "%s: it must hold a JSON object", path);
}
