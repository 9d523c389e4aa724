// The entry of `tiles` in the table of domains, which reads a definition part by part.
#include "domain/tiles/tiles.h"

#include "base/choices.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/tiles/routes.h"

#include <stdlib.h>
#include <string.h>

// With examples, the default size is that of the first, up to LONGEST_DEFAULT_SIDE.
enum { DEFAULT_SIDE = 16, LONGEST_DEFAULT_SIDE = 48, FEWEST_TILES = 2 };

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
    grid_view usual = {NULL, DEFAULT_SIDE, DEFAULT_SIDE};
    if (tiles->examples) {
        usual = (grid_view){NULL, min_int(tiles->examples->levels[0].width, LONGEST_DEFAULT_SIDE),
                            min_int(tiles->examples->levels[0].height, LONGEST_DEFAULT_SIDE)};
    }
    width = width ? width : usual.width;
    height = height ? height : usual.height;
    grid_describe(&tiles->base, width, height, tiles->kinds, tiles->base.tile_kind_count);
    return check_range(context, "the number of tiles in a level", width * height, FEWEST_TILES,
                       MAX_GRID_TILES) &&
           grid_define_size(context, definition, width, height);
}

// Counts, regions and distances are the same in any mirror, so only a constraint on symmetry can
// tell a level from its image, unless there are examples, gravity or stops at an edge.
static symmetry symmetries_of_rules(const tiles_domain *tiles) {
    if (tiles->examples || tiles->movement.has_gravity || stops_at_edge(tiles)) {
        return 0;
    }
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

static void release(mlqd_domain *domain) {
    tiles_domain *tiles = (tiles_domain *)domain;
    examples_destroy(tiles->examples);
    style_close(&tiles->style);
}

static bool read_definition(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    mlqd_domain *base = &tiles->base;
    bool ok =
        check_keys(context, definition,
                   "name, description, width, height, tiles, constraints, features, "
                   "symmetries, examples, border, jumps, $schema") &&
        read_name(context, definition, base->name, sizeof base->name) &&
        read_tile_kinds(tiles, context, definition) &&
        read_jumps(&tiles->movement, context, definition) &&
        read_examples(&tiles->examples, context, definition, tiles->kinds, base->tile_kind_count) &&
        find_ground(tiles, context) && read_size(tiles, context, definition) &&
        read_symmetries(tiles, context, definition) &&
        (!tiles->examples || study_examples(tiles->examples, context, base, tiles->markers,
                                            tiles->movement.passable)) &&
        read_measures(tiles, context, definition);
    if (ok && !base->declares_symmetries) {
        base->symmetries = symmetries_of_rules(tiles);
    }
    return ok && derive_rules(tiles, context);
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    tiles_domain *tiles = allocate(context, 1, sizeof *tiles);
    json_object_update_missing_new(definition, json_pack("{ss}", "name", tiles_ops.name));
    if (tiles && !read_definition(tiles, context, definition)) {
        release(&tiles->base);
        free(tiles);
        return NULL;
    }
    return (mlqd_domain *)tiles;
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
    .release = release,
    .define_grid = define_grid,
    .check_rules = tiles_check_rules,
    .randomize = tiles_randomize,
    .mutate = tiles_mutate,
    .edit = guided_edit,
    .mend = guided_mend,
    .feasibility = tiles_feasibility,
    .margin = tiles_margin,
    .explain = tiles_explain,
    .feature = tiles_feature,
    .features = tiles_features,
    .blame = tiles_blame,
    .trace = tiles_trace,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = grid_draw,
};
