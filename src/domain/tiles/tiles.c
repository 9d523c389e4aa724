// The entry of `tiles` in the table of domains. It reads a definition, and derives from the
// constraints the grid_rules that templates, sampling and mutation obey.
#include "domain/tiles/tiles.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/completion.h"

#include <limits.h>
#include <stdlib.h>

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

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    tiles_domain *tiles = allocate(context, 1, sizeof *tiles);
    json_object_update_missing_new(definition, json_pack("{ss}", "name", tiles_ops.name));
    if (!tiles ||
        !check_keys(context, definition,
                    "name, description, width, height, tiles, constraints, features, $schema") ||
        !read_name(context, definition, tiles->base.name, sizeof tiles->base.name) ||
        !read_tile_kinds(tiles, context, definition) || !read_size(tiles, context, definition) ||
        !read_measures(tiles, context, definition)) {
        free(tiles);
        return NULL;
    }
    derive_rules(tiles);
    return &tiles->base;
}

const domain_ops tiles_ops = {
    .name = "tiles",
    .create = create,
    .define_grid = grid_define_size,
    .randomize = tiles_randomize,
    .mutate = tiles_mutate,
    .feasibility = tiles_feasibility,
    .explain = tiles_explain,
    .feature = tiles_feature,
    .features = tiles_features,
    .blame = tiles_blame,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = grid_draw,
};
