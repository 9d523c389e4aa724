// Judging levels, and writing them in any format.
#include "io/formats/keke.h"
#include "io/formats/tiled.h"
#include "io/level_files.h"
#include "report/sheet.h"
#include "server/cards.h"
#include "server/downloads.h"

#include <string.h>

enum { MAX_EXPORTED = 100 };

static json_t *blamed_tiles(const held_level *held, int line) {
    const mlqd_domain *domain = held->domain;
    bool blamed[MAX_TEMPLATE_TILES] = {0};
    if (domain->ops->blame && domain->genome_size <= MAX_TEMPLATE_TILES) {
        domain->ops->blame(domain, held->genome, line, blamed);
    }
    json_t *tiles = json_array();
    for (int tile = 0; tile < MAX_TEMPLATE_TILES; tile++) {
        if (blamed[tile]) {
            json_array_append_new(tiles, json_integer(tile));
        }
    }
    return tiles;
}

static json_t *judge(call *call) {
    const known_domain *known = input_domain(call, NULL);
    held_level held = {0};
    json_t *card = known && hold_input_level(&held, call, known->domain)
                       ? level_card(call, held.domain, held.genome)
                       : NULL;
    json_t *blame = json_array();
    for (size_t line = 0; card && line < json_array_size(json_object_get(card, "problems"));
         line++) {
        json_array_append_new(blame, blamed_tiles(&held, (int)line));
    }
    json_object_set_new(card, "blame", blame);
    release_level(&held);
    return card;
}

typedef struct parcel {
    const json_t *given;
    int count;
    held_level levels[MAX_EXPORTED];
} parcel;

static bool write_sheet(call *call, const char *path, const void *content) {
    const parcel *parcel = content;
    sheet_entry entries[MAX_EXPORTED];
    for (int i = 0; i < parcel->count; i++) {
        entries[i] = (sheet_entry){parcel->levels[i].domain, parcel->levels[i].genome, i + 1};
    }
    return draw_sheet(call->context, entries, parcel->count, path, &(mlqd_render_options){0});
}

// A Baba level that came with a name and a solution keeps them.
static bool write_levels(call *call, const char *path, const void *content) {
    const parcel *parcel = content;
    level_writer *writer = create_level_file(
        call->context, &(level_writer_setup){path, parcel->levels[0].domain, parcel->count});
    bool ok = writer != NULL;
    for (int i = 0; ok && i < parcel->count; i++) {
        const json_t *given = json_array_get(parcel->given, i);
        ok = writer->append(writer,
                            &(level_batch){parcel->levels[i].domain, parcel->levels[i].genome, NULL,
                                           1, is_keke_entry(given) ? given : NULL});
    }
    json_t *nothing = json_object();
    ok = writer && writer->finish(writer, ok, nothing);
    json_decref(nothing);
    return ok;
}

static json_t *download_parcel(call *call, const parcel *parcel, const char *format) {
    const char *stem = parcel->levels[0].domain->name;
    bool is_tileset = strcmp(format, "tileset") == 0;
    char name[ID_CAPACITY];
    char tileset[ID_CAPACITY];
    snprintf(name, sizeof name, "%s.%s", stem, is_tileset ? "tmx" : format);
    snprintf(tileset, sizeof tileset, "%s" TILESET_SUFFIX, stem);
    return offer_download(call, name, is_tileset ? tileset : NULL,
                          is_picture_path(name) ? write_sheet : write_levels, parcel);
}

static json_t *export_levels(call *call) {
    const known_domain *known = input_domain(call, NULL);
    const char *format = "json";
    parcel parcel = {json_object_get(call->input, "levels")};
    bool ok = known &&
              input_choice(call, "format", "txt, csv, json, jsonl, h5, tmx, tmj, png, svg, tileset",
                           &format) &&
              check_list(call->context, call->input, "levels", 1, MAX_EXPORTED);
    for (; ok && parcel.count < (int)json_array_size(parcel.given); parcel.count++) {
        char place[32];
        snprintf(place, sizeof place, "level %d", parcel.count + 1);
        ok = hold_level(
            &parcel.levels[parcel.count],
            (level_reader){call->context, known->domain, .sizes = sizes_for(known->domain)},
            json_array_get(parcel.given, parcel.count), place);
    }
    json_t *answer = ok && parcel.count > 0 ? download_parcel(call, &parcel, format) : NULL;
    while (parcel.count > 0) {
        release_level(&parcel.levels[--parcel.count]);
    }
    return answer;
}

const route level_routes[] = {{"POST", "judge", "domain, level, pictures", judge},
                              {"POST", "export", "domain, levels, format", export_levels, true},
                              {0}};
