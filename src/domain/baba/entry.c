// Levels as the Keke AI Competition writes them: {"id", "name", "author", "ascii", "solution"}.
#include "domain/baba/baba.h"

#include "base/json.h"

#include <string.h>

// Splits "ascii" into rows, with dots for spaces. Too long a row or list is cut just past the limit
// of a grid, so that the reader still refuses it.
static json_t *read_rows(const json_t *entry) {
    json_t *rows = json_array();
    for (const char *text = text_in(entry, "ascii");
         *text && json_array_size(rows) <= MAX_GRID_SIDE;) {
        size_t length = strcspn(text, "\r\n");
        char row[MAX_GRID_SIDE + 1];
        size_t kept = length < sizeof row ? length : sizeof row;
        while (kept > 0 && strchr(" \t", text[kept - 1])) {
            kept--;
        }
        for (size_t i = 0; i < kept; i++) {
            row[i] = (char)(text[i] == ' ' ? '.' : text[i]);
        }
        if (kept > 0) {
            json_t *string = json_stringn(row, kept);
            json_array_append_new(rows, string ? string : json_null());
        }
        text += length + (text[length] != '\0');
    }
    return rows;
}

// The solution is the original's if it has one, and is searched for if not.
static json_t *write_entry(const mlqd_domain *domain, const uint8_t *level,
                           const json_t *original) {
    char text[2 * MAX_BOARD_CELLS];
    size_t length = grid_text_length(domain) - 1;
    assert(length < sizeof text);
    grid_write_text(domain, level, text, length);
    json_t *entry = json_pack("{ss ss}", "name", "", "author", "");
    json_object_update_new(entry, json_deep_copy(original));
    json_object_set_new(entry, "ascii", json_stringn(text, length));
    if (!json_object_get(entry, "solution")) {
        json_object_update_new(entry, domain->ops->notes(domain, level));
    }
    return entry;
}

const entry_form keke_entries = {"ascii", read_rows, write_entry};
