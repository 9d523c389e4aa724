#include "domain/definition.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_listed(const char *word, const char *list) {
    for (size_t length = 0; *list; list += length + strspn(list + length, ", ")) {
        length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(word, list, length) == 0) {
            return true;
        }
    }
    return false;
}

bool check_keys(mlqd_context *context, json_t *object, const char *known) {
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(object, key, value) {
        if (!is_listed(key, known)) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "unknown key \"%.64s\"; choose from: %s",
                             key, known);
        }
    }
    return json_is_object(object) ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "this must be an object, with keys from: %s", known);
}

bool read_whole(mlqd_context *context, const json_t *object, const char *key, int low, int high,
                int *value) {
    const json_t *given = json_object_get(object, key);
    double number = json_number_value(given);
    if (given && (!json_is_number(given) || number != floor(number))) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "\"%s\" must be a whole number", key);
    }
    if (given && !check_range(context, key, number, low, high)) {
        return false;
    }
    *value = given ? (int)number : *value;
    return true;
}

bool read_name(mlqd_context *context, const json_t *object, char *name, size_t capacity) {
    const char *given = json_string_value(json_object_get(object, "name"));
    size_t length = 0;
    while (given && (isalpha((unsigned char)given[length]) ||
                     (length > 0 && given[length] && strchr("0123456789_-", given[length])))) {
        length++;
    }
    if (length == 0 || length >= capacity || given[length]) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "it needs a \"name\" of up to %zu letters, digits, '_' and '-', with a "
                         "letter first",
                         capacity - 1);
    }
    snprintf(name, capacity, "%s", given);
    return true;
}
