#include "io/formats/keke.h"

#include "base/json.h"
#include "domain/grid.h"

#include <string.h>

bool is_keke_entry(const json_t *level) {
    return json_is_string(json_object_get(level, "ascii"));
}

// Past the limits of a grid, a row is cut, and still refused.
json_t *keke_rows(const json_t *entry) {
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

json_t *keke_entry(const mlqd_domain *domain, const uint8_t *level, const json_t *original,
                   const char *moves) {
    char found[MLQD_MAX_MOVES + 1];
    if (!moves && !json_object_get(original, "solution")) {
        domain->ops->solution(domain, level, found, sizeof found);
        moves = found;
    }
    char text[2 * MAX_GRID_TILES];
    size_t length = grid_text_length(domain) - 1;
    grid_write_text(domain, level, text, length);
    json_t *entry = json_pack("{ss ss}", "name", "", "author", "");
    json_object_update_new(entry, json_deep_copy(original));
    json_object_update_new(entry, json_pack("{ss% ss*}", "ascii", text, length, "solution", moves));
    return entry;
}
