#include "io/example_files.h"

#include "base/memory.h"
#include "base/path.h"
#include "io/corpus.h"
#include "io/level_files.h"

#include <stdlib.h>
#include <string.h>

// Reading stops just past the most that a definition takes, which then refuses them.
enum { MOST_READ = 257 };

static bool append_rows(void *list, const level_batch *batch) {
    const mlqd_domain *domain = batch->domain;
    for (size_t i = 0; i < batch->count; i++) {
        json_t *rows = json_array();
        for (int y = 0; y < domain->height; y++) {
            char row[MAX_GRID_SIDE];
            grid_write_text(domain, batch->levels + i * domain->genome_size + y * domain->width,
                            row, domain->width);
            json_array_append_new(rows, json_stringn(row, domain->width));
        }
        json_array_append_new(list, rows);
    }
    return true;
}

static bool read_from_path(mlqd_context *context, const json_t *definition, const char *beside,
                           const char *name, json_t *levels) {
    json_t *bare = json_pack("{sO}", "tiles", json_object_get(definition, "tiles"));
    mlqd_domain *domain = domain_from_json(context, bare);
    json_decref(bare);
    const int folder = beside && *name != '/' ? (int)(basename(beside) - beside) : 0;
    char *path = domain ? format_text(context, "%.*s%s", folder, folder ? beside : "", name) : NULL;
    bool ok = path && read_levels(&(level_reader){context, domain, MOST_READ, append_rows, levels,
                                                  .sizes = SIZES_ANY},
                                  path);
    free(path);
    mlqd_domain_destroy(domain);
    return ok;
}

// Returns whether a list of strings is one level's rows and not paths, by whether every character
// of its first is some tile's glyph.
static bool is_one_level(const json_t *definition, const json_t *list) {
    const json_t *tiles = json_object_get(definition, "tiles");
    const char *row = json_string_value(json_array_get(list, 0));
    char glyphs[MAX_TILE_KINDS + 1] = "";
    for (size_t i = 0; i < json_array_size(tiles); i++) {
        add_line(glyphs, sizeof glyphs, "%.1s", text_in(json_array_get(tiles, i), "glyph"));
    }
    return row && json_array_size(list) > 1 && row[strspn(row, glyphs)] == '\0';
}

bool inline_examples(mlqd_context *context, json_t *definition, const char *beside) {
    json_t *given = json_object_get(definition, "examples");
    if (!json_object_get(definition, "tiles") || !(json_is_string(given) || json_is_array(given))) {
        return true;
    }
    json_t *entries = json_is_string(given) || is_one_level(definition, given)
                          ? json_pack("[O]", given)
                          : json_incref(given);
    json_t *levels = json_array();
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(entries) && json_array_size(levels) < MOST_READ;
         i++) {
        json_t *entry = json_array_get(entries, i);
        ok = json_is_string(entry)
                 ? read_from_path(context, definition, beside, json_string_value(entry), levels)
                 : json_array_append(levels, entry) == 0;
    }
    json_decref(entries);
    json_object_set_new(definition, "examples", levels);
    return ok;
}

// Where nothing says that any tile blocks, '#' is taken to, as it nearly always does.
json_t *tiles_as_json(const mlqd_domain *domain) {
    bool is_known = false;
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        is_known |= domain->rules->kinds[kind].role == TILE_BLOCKS;
    }
    json_t *tiles = json_array();
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        const tile_kind *tile = &domain->tile_kinds[kind];
        const bool blocks =
            is_known ? domain->rules->kinds[kind].role == TILE_BLOCKS : tile->glyph == '#';
        json_array_append_new(tiles,
                              json_pack("{ss ss# si sb}", "name", tile->name, "glyph", &tile->glyph,
                                        1, "id", tile->id, "passable", !blocks));
    }
    return tiles;
}

json_t *definition_for_examples(mlqd_context *context, const char *path) {
    const mlqd_domain *set = context->domain;
    context->domain = NULL;
    corpus corpus;
    bool ok = corpus_open(&corpus, context, path, (window_request){0}) &&
              check_has_tiles(context, corpus.domain, "a style");
    context->domain = set;
    json_t *definition = ok ? json_loads(corpus.domain->definition, 0, NULL) : NULL;
    if (ok && (corpus.domain->has_no_constraints || !json_object_get(definition, "tiles"))) {
        json_decref(definition);
        definition =
            json_pack("{ss so}", "name", "examples", "tiles", tiles_as_json(corpus.domain));
    }
    corpus_close(&corpus);
    return definition;
}
