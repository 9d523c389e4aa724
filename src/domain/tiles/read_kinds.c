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
    if (!has_kind(tiles->movement.passable, kind)) {
        return dark[count_bits(earlier & ~tiles->movement.passable) % COUNT_OF(dark)];
    }
    int passable = count_bits(earlier & tiles->movement.passable);
    return passable == 0 ? 0xEFE6D2 : bright[(passable - 1) % COUNT_OF(bright)];
}

static bool read_shape(mlqd_context *context, const json_t *entry, tile_mark *mark) {
    const json_t *shape = json_object_get(entry, "shape");
    int index =
        shape ? FIND_CHOICE(context, "shape", json_string_value(shape), shape_names) : (int)*mark;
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
    bool is_marker = false;
    const bool is_lock = json_object_get(entry, "opened_by") != NULL;
    if (!check_keys(context, entry,
                    "name, glyph, passable, colour, color, shape, id, marker, opened_by") ||
        !read_name(context, entry, tiles->kind_names[index], TILE_NAME_CAPACITY) ||
        !read_glyph(context, entry, &glyph) || !read_flag(context, entry, "passable", &passable) ||
        !read_flag(context, entry, "marker", &is_marker)) {
        return false;
    }
    tiles->movement.passable |= passable || is_lock ? only_kind(index) : 0;
    tiles->movement.locks |= is_lock ? only_kind(index) : 0;
    tiles->markers |= is_marker ? only_kind(index) : 0;
    tile_kind *kind = &tiles->kinds[index];
    *kind = (tile_kind){glyph, index, tiles->kind_names[index], default_colour(tiles, index),
                        is_lock     ? MARK_SQUARE
                        : is_marker ? MARK_DISC
                                    : MARK_FILL};
    return read_colour(context, entry, &kind->colour) && read_shape(context, entry, &kind->mark) &&
           read_whole(context, entry, "id", EMPTY_CELL_ID, MAX_TILE_ID, &kind->id) &&
           check_distinct(tiles, context, index);
}

int find_tile_kind(const tiles_domain *tiles, mlqd_context *context, const json_t *value) {
    return find_choice(context, "tile", json_string_value(value), &tiles->kinds[0].name,
                       tiles->base.tile_kind_count, sizeof(tile_kind));
}

static bool read_key(tiles_domain *tiles, mlqd_context *context, int lock, const json_t *name) {
    movement *movement = &tiles->movement;
    int key = find_tile_kind(tiles, context, name);
    if (key < 0) {
        return false;
    }
    if (key == lock || !has_kind(movement->passable, key)) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "a key must be another tile, and passable");
    }
    if (!movement->gives[key] && movement->key_count == MAX_KEY_KINDS) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "there may be at most %d kinds of key",
                         MAX_KEY_KINDS);
    }
    if (!movement->gives[key]) {
        movement->keys[movement->key_count] = (uint8_t)key;
        movement->gives[key] = (uint8_t)(1 << movement->key_count++);
    }
    movement->needs[lock] = movement->gives[key];
    return true;
}

static bool read_keys(tiles_domain *tiles, mlqd_context *context, const json_t *list) {
    for (int kind = 0; kind < tiles->base.tile_kind_count; kind++) {
        const json_t *name = json_object_get(json_array_get(list, kind), "opened_by");
        if (name && !read_key(tiles, context, kind, name)) {
            return FAIL_AT(context, "tiles[%d]: opened_by", kind);
        }
    }
    return true;
}

// Returns how often a kind is next to a marker in the examples, with its own count to break a tie.
static int64_t claim_to_be_ground(const tiles_domain *tiles, int kind) {
    const examples *all = tiles->examples;
    int64_t claim = 0;
    for (int i = 0; all && i < all->count; i++) {
        const grid_view level = all->levels[i];
        for (int tile = 0; tile < level.width * level.height; tile++) {
            const int left = tile % level.width > 0 ? tile - 1 : tile;
            const int above = tile >= level.width ? tile - level.width : tile;
            const int beside = has_kind(tiles->markers, level.tiles[left]) +
                               has_kind(tiles->markers, level.tiles[above]);
            claim += level.tiles[tile] == kind ? 1 + beside * MAX_EXAMPLE_TILES : 0;
        }
    }
    return claim;
}

bool find_ground(tiles_domain *tiles, mlqd_context *context) {
    const kind_set standing = tiles->markers | locks_and_keys(&tiles->movement);
    const kind_set plain = tiles->movement.passable & ~standing;
    int64_t best = -1;
    for (kind_set rest = standing ? plain : 0; rest; rest &= rest - 1) {
        const int64_t claim = claim_to_be_ground(tiles, __builtin_ctzll(rest));
        tiles->base.ground = claim > best ? __builtin_ctzll(rest) : tiles->base.ground;
        best = claim > best ? claim : best;
    }
    return plain || !standing ||
           FAIL_WITH(context, MLQD_BAD_OPTION,
                     "markers and locks need ground: a passable tile that is neither");
}

static bool read_border(tiles_domain *tiles, mlqd_context *context, const json_t *definition) {
    const json_t *name = json_object_get(definition, "border");
    tiles->base.has_border = name != NULL;
    tiles->base.border = name ? find_tile_kind(tiles, context, name) : 0;
    bool ok =
        tiles->base.border >= 0 && (!name || !has_kind(tiles->markers, tiles->base.border) ||
                                    FAIL_WITH(context, MLQD_BAD_OPTION, "it cannot be a marker"));
    return ok || FAIL_AT(context, "border");
}

bool read_tile_kinds(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    size_t count = json_array_size(json_object_get(definition, "tiles"));
    if (count < 1 || count > MAX_TILE_KINDS) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "it needs \"tiles\", a list of 1 to %d such as {\"name\": \"wall\", "
                         "\"glyph\": \"#\", \"passable\": false}",
                         MAX_TILE_KINDS);
    }
    return read_each(context, definition, "tiles", 1, MAX_TILE_KINDS, read_kind, tiles) &&
           read_keys(tiles, context, json_object_get(definition, "tiles")) &&
           read_border(tiles, context, definition);
}
