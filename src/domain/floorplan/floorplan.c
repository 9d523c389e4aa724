// The floor plan's entry in the table of domains, and its symbols for the model. Each cell inside
// the outer ring has three symbols: its room, and the two offsets of its point.
#include "domain/floorplan/repair.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/evaluation.h"

#include <stdlib.h>

enum { SYMBOLS_PER_CELL = 3, PIXELS_PER_SQUARE = 36 };

static const char *const feature_names[] = {"compactness", "orthogonality"};
static const char *const objective_names[] = {"area_precision"};
static const mlqd_axis axes[] = {{"compactness", 64, .high = 1}, {"orthogonality", 64, .high = 1}};

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    floorplan_domain *spec = allocate(context, 1, sizeof *spec);
    if (!spec || !read_specification(spec, context, definition)) {
        free(spec);
        return NULL;
    }
    const lattice *lattice = &spec->lattice;
    spec->base = (mlqd_domain){
        .genome_size = plan_genome_size(spec),
        .feature_count = COUNT_OF(feature_names),
        .feature_names = feature_names,
        .objective_count = COUNT_OF(objective_names),
        .objective_names = objective_names,
        .illumination = {"fi-map-elites", axes, .axis_count = COUNT_OF(axes), .initial = 100,
                         .batch = 100},
        .view = {lattice->columns * lattice->square, lattice->rows * lattice->square,
                 PIXELS_PER_SQUARE * max_int(lattice->columns, lattice->rows)},
        .symbol_count = SYMBOLS_PER_CELL * (lattice->columns - 2) * (lattice->rows - 2),
        .symbol_kinds = max_int(2 * MAX_OFFSET, spec->room_count) + 1};
    return &spec->base;
}

static void to_symbols(const mlqd_domain *domain, const uint8_t *genome, uint16_t *symbols) {
    plan plan;
    plan_unpack(&plan, domain, genome);
    for (int cell = 0; cell < plan.spec->cell_count; cell++) {
        if (!is_ring_cell(&plan.spec->lattice, cell)) {
            *symbols++ = plan.owners[cell];
            *symbols++ = plan.offsets[cell].x + MAX_OFFSET;
            *symbols++ = plan.offsets[cell].y + MAX_OFFSET;
        }
    }
}

// The openings have no symbols, so they are placed anew, from a constant seed.
static void from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *genome) {
    plan plan;
    plan_unpack(&plan, domain, NULL);
    for (int cell = 0; cell < plan.spec->cell_count; cell++) {
        if (!is_ring_cell(&plan.spec->lattice, cell)) {
            plan.owners[cell] = symbols[0] <= plan.spec->room_count ? symbols[0] : NO_ROOM;
            plan.offsets[cell] = (offset){(int8_t)min_int(symbols[1] - MAX_OFFSET, MAX_OFFSET),
                                          (int8_t)min_int(symbols[2] - MAX_OFFSET, MAX_OFFSET)};
            symbols += SYMBOLS_PER_CELL;
        }
    }
    plan_tessellate(&plan);
    random_stream random = random_open(0, RANDOM_DOMAIN, 0);
    repair_openings(&plan, &random);
    plan_pack(&plan, genome);
}

const domain_ops floorplan_ops = {
    .name = "floorplan",
    .create = create,
    .codec = &floorplan_codec,
    .randomize = randomize_plan,
    .mutate = mutate_plan,
    .feasibility = evaluated_feasibility,
    .explain = explain_plan,
    .features = evaluated_features,
    .evaluate = evaluate_plan,
    .to_symbols = to_symbols,
    .from_symbols = from_symbols,
    .draw = draw_plan,
};
