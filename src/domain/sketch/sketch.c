// The sketch's entry in the table of domains: its tiles, its rules for templates, and the choice
// between bitboards and the general path.
#include "domain/sketch/sketch.h"

#include "base/json_input.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/completion.h"
#include "domain/grid.h"

#include <assert.h>
#include <limits.h>

static_assert(SKETCH_FLOOR == 0 && SKETCH_WALL == 1 && SKETCH_RESOURCE == 2 && SKETCH_BASE == 3,
              "datasets and models store these values");

static const tile_kind sketch_tiles[] = {
    [SKETCH_FLOOR] = {'.', SKETCH_FLOOR, "floor", 0xEFE6D2, MARK_FILL},
    [SKETCH_WALL] = {'#', SKETCH_WALL, "wall", 0x4A4540, MARK_FILL},
    [SKETCH_RESOURCE] = {'R', SKETCH_RESOURCE, "resource", 0xE08A00, MARK_DISC},
    [SKETCH_BASE] = {'B', SKETCH_BASE, "base", 0x1F6FC4, MARK_SQUARE},
};

static const kind_rule sketch_rules[] = {
    [SKETCH_FLOOR] = {TILE_PASSABLE, 0, SKETCH_MAX_TILES},
    [SKETCH_WALL] = {TILE_BLOCKS, 0, SKETCH_MAX_TILES},
    [SKETCH_RESOURCE] = {TILE_LINKED, SKETCH_MIN_RESOURCES, SKETCH_MAX_RESOURCES},
    [SKETCH_BASE] = {TILE_LINKED, SKETCH_BASES, SKETCH_BASES},
};
static_assert((int)SKETCH_MAX_TILES <= MAX_TEMPLATE_TILES &&
                  (int)SKETCH_MAX_SIDE <= MAX_LINKED_WIDTH,
              "a template must hold any sketch");

// The archive's default axes are named, because the first two features, the ratios of floor and
// wall, nearly decide each other.
static const mlqd_axis axes[] = {{"wall_ratio", .high = 1}, {"horizontal_symmetry", .high = 1}};

static bool define_grid(mlqd_context *context, json_t *definition, int width, int height) {
    if (width != height) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "a sketch is square, but this is %d wide and %d high", width, height);
    }
    json_object_set_new(definition, "side", json_integer(width));
    return true;
}

static void choose_kernels(sketch_domain *sketch, instruction_set isa) {
    sketch->survey = &general_survey;
    if (sketch->base.width == BITBOARD_SIDE) {
        sketch->base.group_size = MAX_GROUP_SIZE;
        sketch->survey = FOR_ISA(bitboard_survey, isa);
        sketch->mutate_most = FOR_ISA(mutate_bitboards, isa);
    }
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    int side = BITBOARD_SIDE;
    bool ok = check_keys(context, definition, "name, side") &&
              read_whole(context, definition, "side", INT_MIN, INT_MAX, &side) &&
              check_range(context, "a sketch's side", side, SKETCH_MIN_SIDE, SKETCH_MAX_SIDE);
    sketch_domain *sketch = ok ? allocate(context, 1, sizeof *sketch) : NULL;
    if (!sketch) {
        return NULL;
    }
    sketch->base.size_is_default = !json_object_get(definition, "side");
    define_grid(context, definition, side, side);
    grid_describe(&sketch->base, side, side, sketch_tiles, COUNT_OF(sketch_tiles));
    sketch->rules = grid_rules_for(side, side, sketch_rules, COUNT_OF(sketch_rules));
    sketch->base.rules = &sketch->rules;
    sketch->base.is_square = true;
    sketch->base.symmetries = EVERY_SYMMETRY;
    sketch_describe_features(&sketch->base);
    sketch->base.illumination = (mlqd_archive_options){.axes = axes, .axis_count = COUNT_OF(axes)};
    choose_kernels(sketch, context->isa);
    sketch_prepare_variation(sketch);
    return &sketch->base;
}

const domain_ops sketch_ops = {
    .name = "sketch",
    .create = create,
    .define_grid = define_grid,
    .randomize = sketch_randomize,
    .mutate = sketch_mutate,
    .feasibility = sketch_feasibility,
    .explain = sketch_explain,
    .feature = sketch_feature,
    .features = sketch_features,
    .blame = sketch_blame,
    .mutate_group = sketch_mutate_group,
    .feasibility_group = sketch_feasibility_group,
    .features_group = sketch_features_group,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = grid_draw,
};
