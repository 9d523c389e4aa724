// The entry of `tiles` in the table of domains. It reads a definition, and derives from the
// constraints the grid_rules that templates, sampling and mutation obey.
#include "domain/tiles/tiles.h"

#include "base/choices.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/completion.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_SIDE = 16, FEWEST_TILES = 2 };

static bool read_size(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    int width = 0;
    int height = 0;
    if (!read_whole(context, definition, "width", 1, MAX_GRID_SIDE, &width) ||
        !read_whole(context, definition, "height", 1, MAX_GRID_SIDE, &height)) {
        return false;
    }
    if (!width != !height) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "give both \"width\" and \"height\", or neither");
    }
    tiles->base.size_is_default = !width;
    width = width ? width : DEFAULT_SIDE;
    height = height ? height : DEFAULT_SIDE;
    grid_describe(&tiles->base, width, height, tiles->kinds, tiles->base.tile_kind_count);
    return check_range(context, "the number of tiles in a level", width * height, FEWEST_TILES,
                       MAX_GRID_TILES) &&
           grid_define_size(context, definition, width, height);
}

// grid_rules can express only bounds on the count of each kind, and the first set of kinds that
// must be connected. The other constraints are checked only on finished levels.
static void derive_rules(tiles_domain *tiles) {
    const mlqd_domain *base = &tiles->base;
    kind_rule kinds[MAX_TILE_KINDS];
    for (int kind = 0; kind < base->tile_kind_count; kind++) {
        kind_rule *rule = &kinds[kind];
        *rule =
            (kind_rule){has_kind(tiles->passable, kind) ? TILE_PASSABLE : TILE_BLOCKS, 0, INT_MAX};
        bool may_link = base->width <= MAX_LINKED_WIDTH;
        for (int i = 0; i < tiles->constraint_count; i++) {
            const measure *bound = &tiles->constraints[i];
            if (counts_tiles(bound) && has_kind(bound->subject, kind)) {
                rule->most = min_int(rule->most, bound->most);
                rule->fewest =
                    max_int(rule->fewest, bound->subject == only_kind(kind) ? bound->least : 0);
            }
            if (bound->kind == MEASURE_CONNECTED && may_link) {
                rule->role = has_kind(bound->subject, kind) ? TILE_LINKED : rule->role;
                may_link = false;
            }
        }
    }
    tiles->rules = grid_rules_for(base->width, base->height, kinds, base->tile_kind_count);
    tiles->base.rules = &tiles->rules;
    tiles->base.has_no_constraints = tiles->constraint_count == 0;
}

// Returns the first stops in a row of a route that must all be joined by its walkable tiles, or
// none. A stop that may have several tiles does not count, since any one of them will do.
static kind_set joined_stops(const tiles_domain *tiles, const measure *route) {
    kind_set joined = 0;
    for (int i = 0; i < route->stop_count; i++) {
        int kind = route->stops[i];
        if (has_kind(route->walkable, kind) && tiles->rules.kinds[kind].most == 1) {
            joined |= only_kind(kind);
        } else if (count_bits(joined) < 2) {
            joined = 0;
        } else {
            break;
        }
    }
    return count_bits(joined) >= 2 ? joined : 0;
}

// The first distance whose stops must be joined gets rules of its own, in which the tiles that it
// avoids are walls. The main rules would let a door stand between the player and its key.
static void derive_route_rules(tiles_domain *tiles) {
    mlqd_domain *base = &tiles->base;
    for (int i = 0;
         i < tiles->constraint_count && !base->route_rules && base->width <= MAX_LINKED_WIDTH;
         i++) {
        const measure *route = &tiles->constraints[i];
        kind_set joined =
            route->kind == MEASURE_DISTANCE && route->least > 0 ? joined_stops(tiles, route) : 0;
        kind_rule kinds[MAX_TILE_KINDS];
        for (int kind = 0; kind < base->tile_kind_count; kind++) {
            kinds[kind] = tiles->rules.kinds[kind];
            kinds[kind].role = has_kind(joined, kind)            ? TILE_LINKED
                               : has_kind(route->walkable, kind) ? TILE_PASSABLE
                                                                 : TILE_BLOCKS;
        }
        if (joined) {
            tiles->route_rules =
                grid_rules_for(base->width, base->height, kinds, base->tile_kind_count);
            base->route_rules = &tiles->route_rules;
        }
    }
}

// Counts, regions and distances are the same in any mirror, so only a constraint on symmetry can
// tell a level from its image.
static symmetry symmetries_of_rules(const tiles_domain *tiles) {
    symmetry group = tiles->base.width == tiles->base.height ? EVERY_SYMMETRY
                                                             : FLIP_LEFT_RIGHT | FLIP_TOP_BOTTOM;
    for (const measure *bound = tiles->constraints;
         bound < tiles->constraints + tiles->constraint_count; bound++) {
        bool is_upright = bound->axis == MIRROR_LEFT_RIGHT || bound->axis == MIRROR_TOP_BOTTOM;
        if (bound->kind == MEASURE_SYMMETRY) {
            group &= is_upright ? FLIP_LEFT_RIGHT | FLIP_TOP_BOTTOM : SWAP_AXES;
        }
    }
    return group;
}

static bool read_symmetries(tiles_domain *tiles, mlqd_context *context, const json_t *definition) {
    static const struct {
        const char *name;
        symmetry step;
    } mirrors[] = {
        {"horizontal", FLIP_LEFT_RIGHT}, {"vertical", FLIP_TOP_BOTTOM}, {"diagonal", SWAP_AXES}};
    mlqd_domain *base = &tiles->base;
    const json_t *list = json_object_get(definition, "symmetries");
    base->declares_symmetries = list != NULL;
    base->symmetries = list ? 0 : symmetries_of_rules(tiles);
    if (list && !json_is_array(list)) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "\"symmetries\" must be a list, such as [\"horizontal\"]");
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        int index =
            FIND_CHOICE(context, "symmetry", json_string_value(json_array_get(list, i)), mirrors);
        if (index < 0) {
            return FAIL_AT(context, "symmetries[%zu]", i);
        }
        if (mirrors[index].step == SWAP_AXES && base->width != base->height) {
            return FAIL_WITH(context, MLQD_BAD_OPTION,
                             "symmetries[%zu]: a diagonal needs a square level, but this is %dx%d",
                             i, base->width, base->height);
        }
        base->symmetries |= mirrors[index].step;
    }
    // A flip on one axis, between two swaps, is a flip on the other.
    if (base->symmetries & SWAP_AXES && base->symmetries != SWAP_AXES) {
        base->symmetries = EVERY_SYMMETRY;
    }
    return true;
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    tiles_domain *tiles = allocate(context, 1, sizeof *tiles);
    json_object_update_missing_new(definition, json_pack("{ss}", "name", tiles_ops.name));
    if (!tiles ||
        !check_keys(context, definition,
                    "name, description, width, height, tiles, constraints, features, symmetries, "
                    "$schema") ||
        !read_name(context, definition, tiles->base.name, sizeof tiles->base.name) ||
        !read_tile_kinds(tiles, context, definition) || !read_size(tiles, context, definition) ||
        !read_measures(tiles, context, definition) ||
        !read_symmetries(tiles, context, definition)) {
        free(tiles);
        return NULL;
    }
    derive_rules(tiles);
    derive_route_rules(tiles);
    return &tiles->base;
}

// A window that is not square has no diagonal to be mirrored in.
static bool define_grid(mlqd_context *context, json_t *definition, int width, int height) {
    json_t *list = json_object_get(definition, "symmetries");
    for (size_t i = json_array_size(list); width != height && i-- > 0;) {
        if (strcmp(json_string_value(json_array_get(list, i)), "diagonal") == 0) {
            json_array_remove(list, i);
        }
    }
    return grid_define_size(context, definition, width, height);
}

const domain_ops tiles_ops = {
    .name = "tiles",
    .create = create,
    .define_grid = define_grid,
    .randomize = tiles_randomize,
    .mutate = tiles_mutate,
    .feasibility = tiles_feasibility,
    .margin = tiles_margin,
    .explain = tiles_explain,
    .feature = tiles_feature,
    .features = tiles_features,
    .blame = tiles_blame,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = grid_draw,
};
