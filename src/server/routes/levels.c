// Judging levels, and writing them in any format.
#include "api/domains.h"
#include "base/path.h"
#include "report/sheet.h"
#include "server/cards.h"
#include "server/downloads.h"

#include <string.h>

enum { MAX_EXPORTED = 100 };

static json_t *judge(call *call) {
    const known_domain *known = input_domain(call, NULL);
    owned_level level = {0};
    json_t *card = known && input_level(call, known->domain, &level)
                       ? judged_card(call, level.domain, level.genome)
                       : NULL;
    owned_level_close(&level);
    return card;
}

typedef struct export_list {
    int count;
    owned_level levels[MAX_EXPORTED];
} export_list;

static bool write_sheet(call *call, const char *path, const void *content) {
    const export_list *list = content;
    sheet_entry entries[MAX_EXPORTED];
    for (int i = 0; i < list->count; i++) {
        entries[i] = (sheet_entry){list->levels[i].domain, list->levels[i].genome, i + 1};
    }
    return draw_sheet(call->context, entries, list->count, path, &(mlqd_render_options){0});
}

static bool write_levels(call *call, const char *path, const void *content) {
    const export_list *list = content;
    return write_owned_levels(call->context, path, list->levels, list->count);
}

static json_t *download_levels(call *call, const export_list *list, const char *format) {
    const mlqd_domain *domain = list->levels[0].domain;
    bool is_tileset = strcmp(format, "tileset") == 0;
    char name[ID_CAPACITY];
    char tileset[ID_CAPACITY];
    snprintf(name, sizeof name, "%s.%s", domain_name(domain), is_tileset ? "tmx" : format);
    name_tileset(domain, tileset, sizeof tileset);
    return offer_download(call, name, is_tileset ? tileset : NULL,
                          is_picture_path(name) ? write_sheet : write_levels, list);
}

static json_t *export_levels(call *call) {
    const known_domain *known = input_domain(call, NULL);
    const char *format = "json";
    const json_t *given = json_object_get(call->input, "levels");
    export_list list = {0};
    bool ok = known &&
              input_choice(call, "format", "txt, csv, json, jsonl, h5, tmx, tmj, png, svg, tileset",
                           &format) &&
              check_list(call->context, call->input, "levels", 1, MAX_EXPORTED);
    for (; ok && list.count < (int)json_array_size(given); list.count++) {
        char place[32];
        snprintf(place, sizeof place, "level %d", list.count + 1);
        ok = level_from_json(call->context, known->domain, json_array_get(given, list.count), place,
                             &list.levels[list.count]);
    }
    json_t *answer = ok && list.count > 0 ? download_levels(call, &list, format) : NULL;
    while (list.count > 0) {
        owned_level_close(&list.levels[--list.count]);
    }
    return answer;
}

const route level_routes[] = {{"POST", "judge", "domain, level, pictures", judge},
                              {"POST", "export", "domain, levels, format", export_levels, true},
                              {0}};
