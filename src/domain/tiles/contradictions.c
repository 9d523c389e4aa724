// Finds what can be said against a definition's rules before any search: that they contradict each
// other or the style, which is an error, or that the examples break them, which is worth a note.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"

#include <limits.h>
#include <string.h>

enum { MOST_NOTES = 6, SLOW_COST = 2 };

#define CONTRADICT(context, ...)                                                                   \
    FAIL_WITH(context, MLQD_TOO_INFEASIBLE, "no level can meet the rules: " __VA_ARGS__)

static int ring_size(const mlqd_domain *base) {
    return base->has_border
               ? (int)base->genome_size - max_int(0, base->width - 2) * max_int(0, base->height - 2)
               : 0;
}

// The fewest and the most tiles of some kinds that the rules for each kind allow.
static kind_rule range_of(const tiles_domain *tiles, kind_set kinds) {
    const mlqd_domain *base = &tiles->base;
    kind_rule range = {0};
    for (int kind = 0; kind < base->tile_kind_count; kind++) {
        const kind_rule *rule = &tiles->rules.kinds[kind];
        if (has_kind(kinds, kind)) {
            range.fewest += max_int(rule->fewest, kind == base->border ? ring_size(base) : 0);
            range.most += min_int(rule->most, tiles->rules.tiles);
        }
    }
    return range;
}

static bool check_count(mlqd_context *context, const tiles_domain *tiles, const measure *bound) {
    const kind_rule own = range_of(tiles, bound->subject);
    const int room =
        min_int(own.most, tiles->rules.tiles - range_of(tiles, ~bound->subject).fewest);
    if (own.fewest > bound->most) {
        return CONTRADICT(context, "%s allows %d tiles, but the other rules need %d", bound->name,
                          bound->most, own.fewest);
    }
    return bound->least <= max_int(0, room) ||
           CONTRADICT(context, "%s needs %d tiles, but the size and the other rules leave %d",
                      bound->name, bound->least, max_int(0, room));
}

static bool measure_the_same(const measure *one, const measure *other) {
    const bool count_regions = (one->kind == MEASURE_REGIONS || one->kind == MEASURE_CONNECTED) &&
                               (other->kind == MEASURE_REGIONS || other->kind == MEASURE_CONNECTED);
    return (one->kind == other->kind || count_regions ||
            (counts_tiles(one) && counts_tiles(other))) &&
           one->subject == other->subject && one->walkable == other->walkable &&
           one->axis == other->axis && one->side == other->side &&
           is_same_route(&one->route, &other->route);
}

// Returns why a level can have no tile of a kind, or NULL if it can.
static const char *why_absent(const tiles_domain *tiles, int kind) {
    if (tiles->rules.kinds[kind].most == 0) {
        return "a count allows none";
    }
    const bool is_unseen = tiles->base.patterns && !has_kind(tiles->markers, kind) &&
                           tiles->examples->shares[kind] == 0;
    return is_unseen ? "no example has one, and it is not a marker" : NULL;
}

static bool check_needed(mlqd_context *context, const tiles_domain *tiles, const measure *bound,
                         kind_set any_of) {
    for (kind_set rest = any_of; rest; rest &= rest - 1) {
        if (!why_absent(tiles, __builtin_ctzll(rest))) {
            return true;
        }
    }
    return !any_of || CONTRADICT(context, "%s needs the tile %s, but %s", bound->name,
                                 tiles->kind_names[__builtin_ctzll(any_of)],
                                 why_absent(tiles, __builtin_ctzll(any_of)));
}

static bool check_route(mlqd_context *context, const tiles_domain *tiles, const measure *bound) {
    const mlqd_domain *base = &tiles->base;
    bool ok = true;
    for (int i = 0; ok && i < bound->route.stop_count; i++) {
        const int stop = bound->route.stops[i];
        ok = stop < LEFT_EDGE
                 ? check_needed(context, tiles, bound, only_kind(stop))
                 : !base->has_border || has_kind(bound->route.walkable, base->border) ||
                       CONTRADICT(context, "%s stops at an edge, but the border is all %s",
                                  bound->name, tiles->kind_names[base->border]);
    }
    const kind_set keys = locks_and_keys(&tiles->movement) & ~tiles->movement.locks;
    return ok &&
           (bound->kind != MEASURE_LOCKED || (check_needed(context, tiles, bound, bound->barring) &&
                                              check_needed(context, tiles, bound, keys)));
}

// A shortest path comes to a tile at most once for each leg and each new key.
static bool check_length(mlqd_context *context, const tiles_domain *tiles, const measure *bound) {
    const int passes =
        has_route(bound) ? bound->route.stop_count - 1 + tiles->movement.key_count : 1;
    const int longest = passes * (tiles->rules.tiles - 1);
    return bound->least <= longest || tiles->movement.has_gravity ||
           CONTRADICT(context, "%s must be at least %d, but a %dx%d level has room for at most %d",
                      bound->name, bound->least, tiles->base.width, tiles->base.height, longest);
}

static bool check_constraint(mlqd_context *context, const tiles_domain *tiles, int index) {
    const measure *bound = &tiles->constraints[index];
    for (const measure *other = tiles->constraints; other < bound; other++) {
        if (measure_the_same(bound, other) &&
            max_int(bound->least, other->least) > min_int(bound->most, other->most)) {
            return CONTRADICT(context, "constraints[%d] and constraints[%d] leave no value for %s",
                              (int)(other - tiles->constraints), index, bound->name);
        }
    }
    if (counts_tiles(bound)) {
        return check_count(context, tiles, bound) &&
               (bound->least == 0 || check_needed(context, tiles, bound, bound->subject));
    }
    return (!has_route(bound) || check_route(context, tiles, bound)) &&
           ((bound->kind != MEASURE_DISTANCE && bound->kind != MEASURE_DIAMETER) ||
            check_length(context, tiles, bound));
}

static bool check_style(mlqd_context *context, const tiles_domain *tiles) {
    const mlqd_domain *base = &tiles->base;
    const measure *bound = main_style(tiles);
    if (!bound) {
        return true;
    }
    const int patterns = tiles->examples->windows[bound->side].count;
    if (patterns > MAX_OPTIONS_OF_CELL) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "the examples have %d different %dx%d windows, and the limit is %d; use a "
                         "smaller style, fewer examples or more markers",
                         patterns, bound->side, bound->side, MAX_OPTIONS_OF_CELL);
    }
    if (!tiles->style.sets) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "a level in this style needs at least %d tiles a side and at most %d in "
                         "all, but this is %dx%d",
                         bound->side, MAX_TEMPLATE_TILES, base->width, base->height);
    }
    const int tile = tiles->style.dead_end;
    return tile < 0 || bound->least < bound->whole ||
           CONTRADICT(context,
                      "the examples' %dx%d windows cannot fill a %dx%d level%s, since none fits at "
                      "row %d, column %d; %stry a smaller style",
                      bound->side, bound->side, base->width, base->height,
                      base->has_border ? " with that border" : "", tile / base->width + 1,
                      tile % base->width + 1,
                      base->has_border ? "draw the border in an example, or " : "");
}

static void note_broken_examples(mlqd_context *context, const tiles_domain *tiles) {
    int notes = 0;
    for (int i = 0; tiles->examples && i < tiles->examples->count && notes < MOST_NOTES; i++) {
        const grid_view example = tiles->examples->levels[i];
        const bool has_same_size =
            example.width == tiles->base.width && example.height == tiles->base.height;
        mlqd_domain *sized = has_same_size ? NULL
                                           : domain_for_grid(&(mlqd_context){0}, &tiles->base,
                                                             example.width, example.height);
        char problems[MESSAGE_CAPACITY] = "";
        if (sized || has_same_size) {
            tiles_explain(sized ? sized : &tiles->base, example.tiles, problems, sizeof problems);
        }
        for (const char *line = problems; *line; line += strcspn(line, "\n") + 1, notes++) {
            report_note(context, "example %d (%dx%d) breaks a rule: %.*s", i + 1, example.width,
                        example.height, (int)strcspn(line, "\n"), line);
        }
        mlqd_domain_destroy(sized);
    }
}

bool tiles_check_rules(mlqd_context *context, const mlqd_domain *domain) {
    const tiles_domain *tiles = as_tiles(domain);
    note_broken_examples(context, tiles);
    if (tiles->movement.least_length) {
        report_note(context,
                    "a body steers as it falls, so these jumps reach %d tiles, which is more than "
                    "their length",
                    tiles->movement.least_length);
    }
    if (domain->variation_cost > SLOW_COST) {
        report_note(context,
                    "the examples have %d different windows, which makes this slow; a smaller "
                    "style or more markers would help",
                    tiles->style.pattern_count);
    }
    bool ok = check_style(context, tiles);
    for (int i = 0; ok && i < tiles->constraint_count; i++) {
        ok = check_constraint(context, tiles, i);
    }
    return ok;
}
