// Reads the "tiles" of a definition. Each kind of tile must have its own name, glyph and id.
#include "domain/tiles/tiles.h"

#include "base/choices.h"
#include "base/numbers.h"

#include <string.h>

static const char *const shape_names[] = {
    [MARK_FILL] = "fill", [MARK_DISC] = "disc", [MARK_SQUARE] = "square"};

// Returns a light colour for the first passable kind, which is the ground, dark ones for kinds that
// block, and bright ones for the rest.
static uint32_t default_colour(const tiles_domain *tiles, int kind) {
    static const uint32_t dark[] = {0x4A4540, 0x8A5A3C, 0x56677A, 0x4F6B4A};
    static const uint32_t bright[] = {0xE08A00, 0x1F6FC4, 0xC62828, 0x2E9E6B, 0x9C4DCC, 0x00A3B4,
                                      0xD9B400, 0xE0609C, 0x7A8B00, 0x9A9488, 0x5C5CD6};
    kind_set earlier = only_kind(kind) - 1;
    if (!has_kind(tiles->passable, kind)) {
        return dark[count_bits(earlier & ~tiles->passable) % COUNT_OF(dark)];
    }
    int passable = count_bits(earlier & tiles->passable);
    return passable == 0 ? 0xEFE6D2 : bright[(passable - 1) % COUNT_OF(bright)];
}

static bool read_shape(mlqd_context *context, const json_t *entry, tile_mark *mark) {
    const json_t *shape = json_object_get(entry, "shape");
    int index =
        shape ? FIND_CHOICE(context, "shape", json_string_value(shape), shape_names) : MARK_FILL;
    *mark = (tile_mark)index;
    return index >= 0;
}

static bool check_distinct(const tiles_domain *tiles, mlqd_context *context, int index) {
    const tile_kind *kind = &tiles->kinds[index];
    for (const tile_kind *other = tiles->kinds; other < kind; other++) {
        const char *shared = strcmp(other->name, kind->name) == 0 ? "name"
                             : other->glyph == kind->glyph        ? "glyph"
                             : other->id == kind->id              ? "id"
                                                                  : NULL;
        if (shared) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "it has the same %s as %s", shared,
                             other->name);
        }
    }
    return strcmp(kind->name, "passable") != 0 ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "the name \"passable\" stands for all such tiles");
}

static bool read_kind(void *user, mlqd_context *context, json_t *entry) {
    tiles_domain *tiles = user;
    int index = tiles->base.tile_kind_count++;
    char glyph = 0;
    bool passable = true;
    if (!check_keys(context, entry, "name, glyph, passable, colour, color, shape, id") ||
        !read_name(context, entry, tiles->kind_names[index], TILE_NAME_CAPACITY) ||
        !read_glyph(context, entry, &glyph) || !read_flag(context, entry, "passable", &passable)) {
        return false;
    }
    tiles->passable |= passable ? only_kind(index) : 0;
    tile_kind *kind = &tiles->kinds[index];
    *kind = (tile_kind){glyph, index, tiles->kind_names[index], default_colour(tiles, index),
                        MARK_FILL};
    return read_colour(context, entry, &kind->colour) && read_shape(context, entry, &kind->mark) &&
           read_whole(context, entry, "id", EMPTY_CELL_ID, MAX_TILE_ID, &kind->id) &&
           check_distinct(tiles, context, index);
}

bool read_tile_kinds(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    size_t count = json_array_size(json_object_get(definition, "tiles"));
    if (count < 1 || count > MAX_TILE_KINDS) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "it needs \"tiles\", a list of 1 to %d such as {\"name\": \"wall\", "
                         "\"glyph\": \"#\", \"passable\": false}",
                         MAX_TILE_KINDS);
    }
    return read_each(context, definition, "tiles", 1, MAX_TILE_KINDS, read_kind, tiles);
}
