#include "server/submission.h"

#include "api/library_cells.h"
#include "base/memory.h"
#include "server/cards.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_CHARACTERS = 80 };

// Adds a name or an author to the row, without the spaces around it.
static bool add_name(call *call, const char *key, json_t *row) {
    const char *text = "";
    if (!input_text(call, key, &text)) {
        return false;
    }
    text += strspn(text, " \t\r\n");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\r\n", text[length - 1])) {
        length--;
    }
    size_t characters = 0;
    bool is_one_line = true;
    for (size_t i = 0; i < length; i++) {
        characters += (text[i] & 0xC0) != 0x80;
        is_one_line &= !iscntrl((unsigned char)text[i]);
    }
    json_object_set_new(row, key, json_stringn(text, length));
    return (is_one_line && characters >= 1 && characters <= MAX_NAME_CHARACTERS) ||
           REFUSE(call, HTTP_BAD_REQUEST, "\"%s\" must be one line of 1 to %d characters", key,
                  MAX_NAME_CHARACTERS);
}

static bool add_origin(call *call, json_t *row) {
    const char *origin = "";
    return input_choice(call, "origin", "hand, generated, mixed", &origin) &&
           json_object_set_new(row, "origin", json_string(origin)) == 0;
}

static bool add_level(call *call, const owned_level *level, json_t *row) {
    json_t *value = level_value(level->domain, level->genome);
    char *text = json_dumps(value, JSON_STYLE | JSON_COMPACT);
    bool ok = check_allocated(call->context, text) &&
              json_object_set_new(row, "level", json_string(text)) == 0;
    free(text);
    json_decref(value);
    return ok;
}

json_t *read_submission(call *call) {
    const known_domain *home = input_domain(call, NULL);
    if (!home) {
        return NULL;
    }
    json_t *row = json_pack("{ss}", "definition", mlqd_domain_definition(home->domain));
    owned_level level;
    bool ok = input_level(call, home->domain, &level) && add_name(call, "name", row) &&
              add_name(call, "author", row) && add_origin(call, row) &&
              file_in_cell(call->context, &level, text_in(call->input, "solution"), row) &&
              add_level(call, &level, row);
    owned_level_close(&level);
    return keep_json_if(ok, row);
}
