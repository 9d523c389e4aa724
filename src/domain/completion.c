#include "domain/completion.h"

#include "domain/grid.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum { PHRASE_CAPACITY = 160 };

grid_rules grid_rules_for(int width, int height, const kind_rule *kinds, int kind_count) {
    assert(kind_count >= 1 && kind_count <= MAX_TILE_KINDS);
    grid_rules rules = {.width = width, .tiles = width * height, .kind_count = kind_count};
    memcpy(rules.kinds, kinds, kind_count * sizeof *kinds);
    for (int kind = 0; kind < kind_count; kind++) {
        rules.has_linked_kinds |= kinds[kind].role == TILE_LINKED;
    }
    for (int tile = 0; tile < rules.tiles && tile < MAX_TEMPLATE_TILES; tile++) {
        put_tile(rules.has_left, tile, tile % width > 0);
        put_tile(rules.has_right, tile, tile % width < width - 1);
    }
    return rules;
}

typedef struct template_check {
    mlqd_context *context;
    const mlqd_domain *domain;
    const uint8_t *level;
    const char *name;
    template_state state;
} template_check;

static void locate_tile(const template_check *check, int tile, char text[PHRASE_CAPACITY]) {
    const mlqd_domain *domain = check->domain;
    snprintf(text, PHRASE_CAPACITY, "the %s in row %d, column %d",
             domain->tile_kinds[check->level[tile]].name, tile / domain->width + 1,
             tile % domain->width + 1);
}

static bool check_counts(template_check *check) {
    const grid_rules *rules = check->domain->rules;
    template_clear(&check->state, rules);
    for (int tile = 0; tile < rules->tiles; tile++) {
        int kind = check->level[tile];
        if (kind == MLQD_ANY_TILE) {
            continue;
        }
        if (is_on_border(check->domain, tile) && kind != check->domain->border) {
            char stray[PHRASE_CAPACITY];
            locate_tile(check, tile, stray);
            return FAIL_WITH(check->context, MLQD_BAD_INPUT,
                             "%s: %s is on the border, which must be all %s", check->name, stray,
                             check->domain->tile_kinds[check->domain->border].name);
        }
        template_decide(&check->state, rules, tile, kind);
        if (check->state.counts[kind] > rules->kinds[kind].most) {
            char extra[PHRASE_CAPACITY];
            locate_tile(check, tile, extra);
            return FAIL_WITH(check->context, MLQD_BAD_INPUT,
                             "%s: %s is one too many; a level has at most %d", check->name, extra,
                             rules->kinds[kind].most);
        }
    }
    return true;
}

static bool has_pattern(const pattern_rules *rules, const uint8_t *corner) {
    uint64_t any = 0;
    for (int word = 0; word < rules->words; word++) {
        uint64_t patterns = UINT64_MAX;
        for (int place = 0; place < rules->side * rules->side; place++) {
            const int kind = corner[place / rules->side * rules->width + place % rules->side];
            patterns &= kind == MLQD_ANY_TILE
                            ? patterns
                            : rules->sets[patterns_having(rules, place, kind) + word];
        }
        any |= patterns;
    }
    return any != 0;
}

static bool check_in_style(const template_check *check) {
    const pattern_rules *rules = check->domain->patterns;
    for (int top = 0; rules && top < windows_down(rules); top++) {
        for (int left = 0; left < windows_across(rules); left++) {
            if (!has_pattern(rules, check->level + top * rules->width + left)) {
                return FAIL_WITH(
                    check->context, MLQD_BAD_INPUT,
                    "%s: no example has the tiles of the %dx%d window from row %d, column %d",
                    check->name, rules->side, rules->side, top + 1, left + 1);
            }
        }
    }
    return true;
}

// Names two linked tiles that no path can join.
static bool refuse_split(template_check *check) {
    const grid_rules *rules = check->domain->rules;
    template_state *state = &check->state;
    char ends[2][PHRASE_CAPACITY];
    memset(state->reached, 0, sizeof state->reached);
    for (int tile = 0, found = 0; found < 2; tile++) {
        if (has_tile(state->linked, tile) && !has_tile(state->reached, tile)) {
            locate_tile(check, tile, ends[found++]);
            put_tile(state->reached, tile, true);
            template_spread(state, rules);
        }
    }
    return FAIL_WITH(check->context, MLQD_BAD_INPUT, "%s: no path can join %s to %s", check->name,
                     ends[0], ends[1]);
}

// Says that the template owes more tiles than the `room` it has: linked tiles if `of_linked`, and
// otherwise tiles of any kind.
static bool refuse_crowded(const template_check *check, int room, bool of_linked) {
    const grid_rules *rules = check->domain->rules;
    char owed[MESSAGE_CAPACITY / 2] = "";
    for (int kind = 0; kind < rules->kind_count; kind++) {
        int lacking = rules->kinds[kind].fewest - check->state.counts[kind];
        size_t used = strlen(owed);
        if (lacking > 0 && (!of_linked || rules->kinds[kind].role == TILE_LINKED)) {
            snprintf(owed + used, sizeof owed - used, "%s%d more %s tile%s", used ? " and " : "",
                     lacking, check->domain->tile_kinds[kind].name, lacking > 1 ? "s" : "");
        }
    }
    return FAIL_WITH(check->context, MLQD_BAD_INPUT, "%s: it needs %s, but has room for %d%s",
                     check->name, owed, room, of_linked ? " within reach" : "");
}

// Reports the first broken constraint of a level with no free tiles. It is one that grid_rules
// cannot express.
static bool refuse_infeasible(const template_check *check) {
    char problems[MESSAGE_CAPACITY / 2];
    check->domain->ops->explain(check->domain, check->level, problems, sizeof problems);
    return FAIL_WITH(check->context, MLQD_BAD_INPUT, "%s: %.*s", check->name,
                     (int)strcspn(problems, "\n"), problems);
}

bool check_completable(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                       const char *name) {
    if (!check_has_tiles(context, domain, name) ||
        !check_range(context, "the number of tiles in a template", (double)domain->genome_size, 1,
                     MAX_TEMPLATE_TILES)) {
        return false;
    }
    for (size_t i = 0; i < domain->genome_size; i++) {
        if (level[i] >= domain->tile_kind_count && level[i] != MLQD_ANY_TILE) {
            return FAIL_WITH(context, MLQD_BAD_INPUT,
                             "%s: tile %zu is %d, which is no kind of tile", name, i, level[i]);
        }
    }
    template_check check = {context, domain, level, name};
    if (!check_counts(&check) || !check_in_style(&check)) {
        return false;
    }
    int room = template_room(&check.state, domain->rules);
    if (room == TEMPLATE_IS_SPLIT) {
        return refuse_split(&check);
    }
    template_debt owed = template_owed(&check.state, domain->rules);
    int undecided = check.state.undecided_count;
    if (room < owed.linked || undecided < owed.all) {
        return refuse_crowded(&check, room < owed.linked ? room : undecided, room < owed.linked);
    }
    return undecided > 0 || domain_feasible(domain, level) || refuse_infeasible(&check);
}

void adopt_what_fits(const mlqd_domain *domain, uint8_t *level, const uint8_t *wanted) {
    assert(domain->rules && domain->rules->tiles <= MAX_TEMPLATE_TILES);
    const grid_rules *rules = domain->rules;
    template_state state = {0};
    template_clear(&state, rules);
    for (int tile = 0; tile < rules->tiles; tile++) {
        if (level[tile] != MLQD_ANY_TILE) {
            template_decide(&state, rules, tile, level[tile]);
        }
    }
    for (int tile = 0; tile < rules->tiles; tile++) {
        if (level[tile] == MLQD_ANY_TILE && wanted[tile] != MLQD_ANY_TILE &&
            template_choices(&state, rules, tile) >> wanted[tile] & 1) {
            level[tile] = wanted[tile];
            template_decide(&state, rules, tile, level[tile]);
        }
    }
}
