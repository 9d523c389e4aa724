// Derives from the constraints what templates, sampling and mutation obey.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"
#include "domain/completion.h"

#include <limits.h>

// Examples count as long if they are this many times as wide as they are high.
enum { LONG_RATIO = 3 };

// With no examples, a kind is moved about like a marker if at most one tile in this many may be it.
enum { RARE_RATIO = 16 };

// Levels of up to this many tiles are judged so quickly that larger groups save time.
enum { QUICK_TILES = 256, QUICK_GROUP_SIZE = 32 };

enum { SIMPLE_STYLE_PATTERNS = 640 };

// Guided illumination starts from few levels and breeds few at a time, since each is costly.
enum { GUIDED_INITIAL = 64, GUIDED_BATCH = 16 };

// The mask knows only steps to a neighbour, and an arc may pass between two corners.
static bool can_link(const tiles_domain *tiles) {
    return tiles->base.width <= MAX_LINKED_WIDTH && !tiles->movement.has_gravity;
}

// grid_rules can express only bounds on the count of each kind, and the first set of kinds that
// must be connected. The other constraints are checked only on finished levels.
static void derive_grid_rules(tiles_domain *tiles) {
    const mlqd_domain *base = &tiles->base;
    kind_rule kinds[MAX_TILE_KINDS];
    for (int kind = 0; kind < base->tile_kind_count; kind++) {
        kind_rule *rule = &kinds[kind];
        *rule = (kind_rule){has_kind(tiles->movement.passable, kind) ? TILE_PASSABLE : TILE_BLOCKS,
                            0, INT_MAX};
        bool may_link = can_link(tiles);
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
static kind_set joined_stops(const tiles_domain *tiles, const route *route) {
    kind_set joined = 0;
    for (int i = 0; i < route->stop_count; i++) {
        int kind = route->stops[i];
        if (kind < LEFT_EDGE && has_kind(route->walkable, kind) &&
            tiles->rules.kinds[kind].most == 1) {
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
    for (int i = 0; i < tiles->constraint_count && !base->route_rules && can_link(tiles); i++) {
        const measure *bound = &tiles->constraints[i];
        const route *route = &bound->route;
        kind_set joined =
            bound->kind == MEASURE_DISTANCE && bound->least > 0 ? joined_stops(tiles, route) : 0;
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

bool stops_at_edge(const tiles_domain *tiles) {
    bool found = false;
    for (int i = 0; i < tiles->constraint_count; i++) {
        for (int stop = 0; stop < tiles->constraints[i].route.stop_count; stop++) {
            found |= tiles->constraints[i].route.stops[stop] >= LEFT_EDGE;
        }
    }
    return found;
}

static bool keeps_rows(const tiles_domain *tiles) {
    const examples *examples = tiles->examples;
    bool are_long = true;
    for (const grid_view *level = examples->levels; level < examples->levels + examples->count;
         level++) {
        are_long &=
            level->width >= LONG_RATIO * level->height && level->height == tiles->base.height;
    }
    return are_long || tiles->movement.has_gravity;
}

// A level that is beyond the limits of a style can still be judged, so only a search refuses it.
static bool derive_style(tiles_domain *tiles, mlqd_context *context) {
    const measure *bound = main_style(tiles);
    if (!bound || bound->whole == 0 || tiles->base.genome_size > MAX_TEMPLATE_TILES ||
        tiles->examples->windows[bound->side].count > MAX_OPTIONS_OF_CELL) {
        return true;
    }
    if (!style_open(&tiles->style, context, &tiles->base, tiles->examples, bound->side,
                    keeps_rows(tiles), !stops_at_edge(tiles))) {
        return false;
    }
    tiles->base.patterns =
        bound->least == bound->whole && tiles->style.dead_end < 0 ? &tiles->style.rules : NULL;
    return true;
}

static void derive_variation(tiles_domain *tiles) {
    mlqd_domain *base = &tiles->base;
    base->is_guided =
        (tiles->examples || tiles->movement.locks) && base->genome_size <= MAX_TEMPLATE_TILES;
    base->search = base->is_guided ? "lineages" : NULL;
    base->group_size = base->is_guided                    ? 1
                       : base->genome_size <= QUICK_TILES ? QUICK_GROUP_SIZE
                                                          : 0;
    base->variation_cost = 1 + tiles->style.pattern_count / SIMPLE_STYLE_PATTERNS;
    if (base->is_guided) {
        base->illumination = (mlqd_archive_options){
            .initial = GUIDED_INITIAL / base->variation_cost, .batch = GUIDED_BATCH};
    }
    tiles->movable = tiles->markers;
    for (int kind = 0; !tiles->examples && kind < base->tile_kind_count; kind++) {
        bool is_rare = tiles->rules.kinds[kind].most <= tiles->rules.tiles / RARE_RATIO;
        if (kind != base->ground &&
            (is_rare || has_kind(tiles->in_play | locks_and_keys(&tiles->movement), kind))) {
            tiles->movable |= only_kind(kind);
        }
    }
}

bool derive_rules(tiles_domain *tiles, mlqd_context *context) {
    derive_grid_rules(tiles);
    derive_route_rules(tiles);
    bool ok = derive_style(tiles, context);
    derive_variation(tiles);
    return ok;
}
