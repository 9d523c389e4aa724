// Checks a site's genome, and converts it to and from JSON and to text. The JSON has "rows" of
// glyphs, the "fixed" tiles and the other "genes". Only the rows are needed to read one.
#include "domain/site/site.h"

#include "base/json_input.h"

#include <string.h>

static bool check(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome) {
    const site_domain *site = as_site(domain);
    for (int tile = 0; tile < site->tiles; tile++) {
        if (kind_in(genome, tile) >= site->kind_count) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "tile %d is %d, which is no kind of tile",
                             tile, kind_in(genome, tile));
        }
    }
    return true;
}

static void write_row(const site_domain *site, const uint8_t *layout, int y, char *row) {
    for (int x = 0; x < site->width; x++) {
        row[x] = site->kinds[kind_in(layout, y * site->width + x)].glyph;
    }
    row[site->width] = '\0';
}

static json_t *to_json(const mlqd_domain *domain, const uint8_t *genome) {
    const site_domain *site = as_site(domain);
    json_t *rows = json_array();
    for (int y = 0; y < site->height; y++) {
        char row[MAX_SITE_SIDE + 1];
        write_row(site, genome, y, row);
        json_array_append_new(rows, json_string(row));
    }
    json_t *fixed = json_array();
    for (int tile = 0; tile < site->tiles; tile++) {
        if (genome[tile] & FIXED) {
            json_array_append_new(fixed, json_integer(tile));
        }
    }
    json_t *genes = json_array();
    for (size_t i = site->tiles; i < domain->genome_size; i++) {
        json_array_append_new(genes, json_integer(genome[i]));
    }
    return json_pack("{so so so}", "rows", rows, "fixed", fixed, "genes", genes);
}

// Reads entry `index` of the list under `key`, which must be a whole number below `bound`.
static bool read_entry(mlqd_context *context, const json_t *object, const char *key, size_t index,
                       int bound, int *value) {
    const json_t *entry = json_array_get(json_object_get(object, key), index);
    *value = (int)json_integer_value(entry);
    return (json_is_integer(entry) && json_integer_value(entry) >= 0 &&
            json_integer_value(entry) < bound) ||
           FAIL_WITH(context, MLQD_BAD_INPUT, "%s[%zu] must be a whole number below %d", key, index,
                     bound);
}

static bool from_json(mlqd_context *context, const mlqd_domain *domain, json_t *object,
                      uint8_t *genome) {
    const site_domain *site = as_site(domain);
    uint8_t layout[MAX_SITE_TILES];
    int width = 0;
    int height = 0;
    bool ok =
        check_keys(context, object, "rows, fixed, genes") &&
        read_rows(context, site, json_object_get(object, "rows"), false, layout, &width, &height) &&
        ((width == site->width && height == site->height) ||
         FAIL_WITH(context, MLQD_BAD_INPUT, "it is %dx%d, but the site is %dx%d", width, height,
                   site->width, site->height));
    if (ok) {
        memcpy(memset(genome, USUAL_WEIGHT, domain->genome_size), layout, site->tiles);
    }
    int value = 0;
    for (size_t i = 0; ok && i < json_array_size(json_object_get(object, "fixed")); i++) {
        ok = read_entry(context, object, "fixed", i, site->tiles, &value);
        genome[ok ? value : 0] |= FIXED;
    }
    for (size_t i = site->tiles; ok && json_object_get(object, "genes") && i < domain->genome_size;
         i++) {
        ok = read_entry(context, object, "genes", i - site->tiles, UINT8_MAX + 1, &value);
        genome[i] = (uint8_t)value;
    }
    return ok;
}

static void print(const mlqd_domain *domain, const uint8_t *genome, FILE *stream) {
    for (int y = 0; y < as_site(domain)->height; y++) {
        char row[MAX_SITE_SIDE + 1];
        write_row(as_site(domain), genome, y, row);
        fprintf(stream, "%s\n", row);
    }
}

const genome_codec site_codec = {check, to_json, from_json, print};
