// Reads a site's definition from JSON; docs/site.md has the format. The catalogue lists the kinds
// of tile. The examples show which kinds may be neighbours, and how common each is. The site itself
// is a template, with some tiles given and the rest free.
#include "domain/site/site.h"

#include "base/json_input.h"

#include <math.h>
#include <string.h>

enum { MAX_EXAMPLES = 256, BINS = 10 };

static const char *const role_names[SITE_ROLES] = {
    [ROAD] = "road",     [OUTSIDE] = "outside",     [OPEN] = "open",
    [FACADE] = "facade", [APARTMENT] = "apartment", [CORE] = "core"};
static const uint32_t role_colours[SITE_ROLES] = {
    [ROAD] = 0x8A8780,   [OUTSIDE] = 0xE4E0D8,   [OPEN] = 0xE2EDD3,
    [FACADE] = 0xD9C3A0, [APARTMENT] = 0xF3E3C3, [CORE] = 0xC2410C};
static const double usual_road_noise = 58;

// Returns the kind that has this glyph, or -1.
static int kind_with_glyph(const site_domain *site, char glyph) {
    int kind = site->kind_count - 1;
    while (kind >= 0 && site->kinds[kind].glyph != glyph) {
        kind--;
    }
    return kind;
}

static bool read_kind(void *user, mlqd_context *context, json_t *entry) {
    site_domain *site = user;
    site_kind *kind = &site->kinds[site->kind_count];
    double noise = usual_road_noise;
    if (!check_keys(context, entry, "name, glyph, role, noise, colour, color") ||
        !read_name(context, entry, kind->name, sizeof kind->name) ||
        !read_glyph(context, entry, &kind->glyph) ||
        !read_real(context, entry, "noise", 0, 150, &noise)) {
        return false;
    }
    while (strcmp(text_in(entry, "role"), role_names[kind->role]) != 0) {
        if (++kind->role == SITE_ROLES) {
            return FAIL_WITH(context, MLQD_BAD_OPTION,
                             "it needs a \"role\": open, facade, apartment, core, road or outside");
        }
    }
    if (kind->glyph == ANY_TILE_GLYPH || kind_with_glyph(site, kind->glyph) >= 0) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "the glyph '%c' is taken", kind->glyph);
    }
    for (const site_kind *other = site->kinds; other < kind; other++) {
        if (strcmp(other->name, kind->name) == 0) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "the name %s is taken", kind->name);
        }
    }
    site->kind_count++;
    kind->sound = kind->role == ROAD ? (float)pow(10, noise / 10) : 0;
    kind->colour = role_colours[kind->role];
    return read_colour(context, entry, &kind->colour) &&
           (kind->role == ROAD || !json_object_get(entry, "noise") ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "only a road makes noise"));
}

bool read_rows(mlqd_context *context, const site_domain *site, const json_t *rows, bool is_template,
               uint8_t *tiles, int *width, int *height) {
    size_t row_count = json_array_size(rows);
    size_t length = json_string_length(json_array_get(rows, 0));
    if (length < 1 || length > MAX_SITE_SIDE || row_count > MAX_SITE_SIDE) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "this must be a list of up to %d rows, each a string of up to %d glyphs",
                         MAX_SITE_SIDE, MAX_SITE_SIDE);
    }
    for (size_t y = 0; y < row_count; y++) {
        const json_t *row = json_array_get(rows, y);
        for (size_t x = 0; x < length && x < json_string_length(row); x++) {
            char glyph = json_string_value(row)[x];
            int kind = is_template && glyph == ANY_TILE_GLYPH ? MLQD_ANY_TILE
                                                              : kind_with_glyph(site, glyph);
            if (kind < 0) {
                return FAIL_WITH(context, MLQD_BAD_OPTION,
                                 "row %zu, column %zu: this is no glyph of the catalogue", y + 1,
                                 x + 1);
            }
            *tiles++ = (uint8_t)kind;
        }
        if (json_string_length(row) != length) {
            return FAIL_WITH(context, MLQD_BAD_OPTION,
                             "row %zu has %zu tiles, but the first has %zu", y + 1,
                             json_string_length(row), length);
        }
    }
    *width = (int)length;
    *height = (int)row_count;
    return true;
}

static void allow(site_domain *site, int kind, heading heading, int neighbour) {
    site->kinds[kind].neighbours[heading] |= only_kind(neighbour);
    site->kinds[neighbour].neighbours[(heading + 2) % HEADINGS] |= only_kind(kind);
}

static bool learn_example(void *user, mlqd_context *context, json_t *rows) {
    site_domain *site = user;
    uint8_t tiles[MAX_SITE_TILES];
    int width = 0;
    int height = 0;
    bool ok = read_rows(context, site, rows, false, tiles, &width, &height);
    for (int i = 0; ok && i < width * height; i++) {
        site->kinds[tiles[i]].frequency++;
        if (i % width > 0) {
            allow(site, tiles[i], WEST, tiles[i - 1]);
        }
        if (i >= width) {
            allow(site, tiles[i], NORTH, tiles[i - width]);
        }
    }
    return ok;
}

static bool check_roles(const site_domain *site, mlqd_context *context) {
    for (site_role role = OPEN; role < SITE_ROLES; role++) {
        bool is_shown = false;
        for (const site_kind *kind = site->kinds; kind < site->kinds + site->kind_count; kind++) {
            is_shown |= kind->role == role && kind->frequency > 0;
        }
        if (!is_shown) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "the examples have no tile with the role %s",
                             role_names[role]);
        }
    }
    return true;
}

// Reads the ranges of the archive's axes. A feature with no range given has it measured from the
// first, random layouts.
static bool read_ranges(site_domain *site, mlqd_context *context, json_t *ranges) {
    const feature_unit units[SITE_FEATURES] = {[FACADE_PER_UNIT] = {MOST_FACADE_PER_UNIT, "tiles"},
                                               [OPEN_AREA] = {site->tiles, "tiles"},
                                               [BUILDINGS] = {MOST_BUILDINGS, ""}};
    bool ok = !ranges || check_keys(context, ranges, "facade_per_unit, open_area, buildings");
    for (int i = 0; ok && i < SITE_FEATURES; i++) {
        json_t *range = json_object_get(ranges, site_feature_names[i]);
        double low = 0;
        double high = 0;
        ok = !range ||
             (json_unpack(range, "[FF!]", &low, &high) == 0 && low >= 0 && low < high &&
              high <= units[i].scale) ||
             FAIL_WITH(context, MLQD_BAD_OPTION, "%s needs a low and a high end, from 0 to %g",
                       site_feature_names[i], units[i].scale);
        site->units[i] = units[i];
        site->axes[i] = (mlqd_axis){site_feature_names[i], BINS, !range, low / units[i].scale,
                                    high / units[i].scale};
    }
    return ok || FAIL_AT(context, "ranges");
}

bool read_site(site_domain *site, mlqd_context *context, json_t *definition) {
    site->fixes_tiles = true;
    json_object_update_missing_new(definition, json_pack("{ss}", "name", site_ops.name));
    if (!read_name(context, definition, site->base.name, sizeof site->base.name) ||
        !check_keys(context, definition,
                    "name, description, catalogue, examples, site, ranges, fix_tiles") ||
        !read_flag(context, definition, "fix_tiles", &site->fixes_tiles) ||
        !read_each(context, definition, "catalogue", 1, MAX_SITE_KINDS, read_kind, site) ||
        !read_each(context, definition, "examples", 1, MAX_EXAMPLES, learn_example, site) ||
        !check_roles(site, context)) {
        return false;
    }
    if (!read_rows(context, site, json_object_get(definition, "site"), true, site->template_tiles,
                   &site->width, &site->height)) {
        return FAIL_AT(context, "site");
    }
    site->tiles = site->width * site->height;
    return read_ranges(site, context, json_object_get(definition, "ranges")) &&
           prepare_collapse(site, context);
}
