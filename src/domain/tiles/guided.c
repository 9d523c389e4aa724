// Variation for games with examples or locks, whose rules a random change would nearly always
// break. A step regrows a patch of terrain or moves markers, and is undone if it takes the level
// further from the rules. Among steps that are as near, the Metropolis rule keeps the level's
// surprise low (tally.h). So a feasible level stays feasible, and wanders among those that look
// like the examples.
#include "domain/tiles/markers.h"

#include "base/numbers.h"
#include "domain/tiles/tally.h"

#include <math.h>
#include <string.h>

enum { SMALLEST_PATCH = 2, LARGEST_PATCH = 11, LONGEST_STROKE = 4 };

// Some patches are strips from edge to edge, since a wall that long could not otherwise come or go.
// Where rows keep their place many are, so that the ground can change with what stands on it.
enum { PATCHES_PER_STRIP = 12 };

// Some strips are slabs of half a level or more, for walls that hold each other in place.
enum { STRIPS_PER_SLAB = 4 };

// Efforts are in steps for every EFFORT_TILES tiles of a level.
enum {
    EFFORT_TILES = 256,
    SHAPING_EFFORT = 100,
    PATCHING_EFFORT = 12,
    MENDING_EFFORT = 120,
    FINISHING_EFFORT = 60,
    MUTATING_EFFORT = 12
};

// A style in which steps are costly gets fewer collapses, and up to MOST_SAVING times fewer steps.
enum { RIVAL_COLLAPSES = 24, MOST_SAVING = 4 };

// Markers get this many steps at a time, before the terrain is changed to suit them.
enum { MARKER_STEPS = 24, PATCHES_FOR_MARKERS = 4, EDIT_ATTEMPTS = 4 };

// A step towards the rules may add this much more surprise than another.
static const double worth_of_progress = 12;

// The terrain comes first, since markers are easy to place once that is right.
typedef struct standing {
    double of_terrain;
    double of_level;
} standing;

typedef struct draft {
    const tiles_domain *tiles;
    placer placer;
    tally tally;
    standing standing;
    bool heeds_rules;
    uint8_t terrain[MAX_TEMPLATE_TILES];
} draft;

static standing standing_of(const draft *draft, const uint8_t *terrain) {
    const tiles_domain *tiles = draft->tiles;
    standing now = {draft->standing.of_level == 1 ? 1 : score_terrain(tiles, terrain, NULL)};
    now.of_level =
        now.of_terrain == 1 ? score_level(tiles, draft->placer.level, draft->standing.of_level) : 0;
    return now;
}

static void reassess(draft *draft) {
    draft->heeds_rules = true;
    draft->standing = (standing){0};
    draft->standing = standing_of(draft, draft->terrain);
}

static int compare(standing now, standing before) {
    const double gain = now.of_terrain != before.of_terrain ? now.of_terrain - before.of_terrain
                                                            : now.of_level - before.of_level;
    return (gain > 0) - (gain < 0);
}

static void draft_open(draft *draft, const mlqd_domain *domain, uint8_t *level,
                       const uint8_t *given, random_stream *random) {
    assert(domain->is_guided && domain->genome_size <= MAX_TEMPLATE_TILES);
    const tiles_domain *tiles = draft->tiles = draft->placer.tiles = as_tiles(domain);
    draft->placer.level = level;
    draft->placer.given = given;
    draft->placer.random = random;
    draft->placer.has_surveyed = false;
    put_border(domain, level);
    restock_markers(&draft->placer);
    for (size_t tile = 0; tile < domain->genome_size; tile++) {
        draft->terrain[tile] = has_kind(tiles->movable, level[tile]) ? domain->ground : level[tile];
    }
    tally_open(&draft->tally, tiles, draft->terrain);
    reassess(draft);
}

static int random_between(const draft *draft, int low, int high) {
    return low + (int)random_below(draft->placer.random, high - low + 1);
}

static int random_tile(const draft *draft) {
    return random_between(draft, 0, draft->tiles->rules.tiles - 1);
}

static int random_kind(const draft *draft, kind_set kinds) {
    assert(kinds);
    for (int skip = random_between(draft, 0, count_bits(kinds) - 1); skip > 0; skip--) {
        kinds &= kinds - 1;
    }
    return __builtin_ctzll(kinds);
}

// A style that need not be whole is sometimes left, and one that cannot fill the level always is.
static bool grows_next(const draft *draft) {
    const tiles_domain *tiles = draft->tiles;
    return tiles->base.patterns ||
           (tiles->style.sets && tiles->style.dead_end < 0 && random_between(draft, 0, 7) > 0);
}

// Writes other terrain near a tile, and returns the patch that may differ, which may be empty.
static patch propose_terrain(const draft *draft, int tile, uint8_t *terrain) {
    const tiles_domain *tiles = draft->tiles;
    const mlqd_domain *base = &tiles->base;
    const bool grows = grows_next(draft);
    const bool is_upright = random_between(draft, 0, 1);
    int width = grows ? random_between(draft, SMALLEST_PATCH, LARGEST_PATCH) : 1;
    int height = grows ? random_between(draft, SMALLEST_PATCH, LARGEST_PATCH) : 1;
    if (!grows) {
        *(is_upright ? &height : &width) = random_between(draft, 1, LONGEST_STROKE);
    } else if ((tiles->style.keeps_rows && is_upright) ||
               random_between(draft, 1, PATCHES_PER_STRIP) == 1) {
        *(is_upright ? &height : &width) = 2 * MAX_GRID_SIDE;
        if (!tiles->style.keeps_rows && random_between(draft, 1, STRIPS_PER_SLAB) == 1) {
            *(is_upright ? &width : &height) = is_upright ? base->width : base->height;
        }
    }
    const patch area = patch_around(base, tile, width, height);
    const kind_set all = UINT64_MAX >> (MAX_TILE_KINDS - base->tile_kind_count);
    const int kind = grows ? MLQD_ANY_TILE : random_kind(draft, all & ~tiles->movable);
    for (int y = area.top; y < area.bottom; y++) {
        for (int at = y * base->width + area.left; at < y * base->width + area.right; at++) {
            terrain[at] = is_free(&draft->placer, at) ? (uint8_t)kind : terrain[at];
        }
    }
    return !grows || grow_patch(&tiles->style, terrain, area, draft->placer.random) ? area
                                                                                    : (patch){0};
}

static patch changed_part(const draft *draft, const uint8_t *terrain, patch area) {
    patch changed = {area.right, area.bottom, 0, 0};
    for (int y = area.top; y < area.bottom; y++) {
        for (int x = area.left; x < area.right; x++) {
            const int tile = y * draft->tiles->base.width + x;
            if (terrain[tile] != draft->terrain[tile]) {
                changed = (patch){min_int(changed.left, x), min_int(changed.top, y),
                                  max_int(changed.right, x + 1), y + 1};
            }
        }
    }
    return changed;
}

// Lays new terrain in the level. A marker moves elsewhere if its ground is gone, or if it is left
// in a setting that suits it much less, such as in mid-air.
static void lay_terrain(draft *draft, const uint8_t *terrain) {
    const tiles_domain *tiles = draft->tiles;
    uint8_t *level = draft->placer.level;
    uint8_t displaced[MAX_TEMPLATE_TILES];
    int count = 0;
    for (int tile = 0; tile < tiles->rules.tiles; tile++) {
        bool stays = has_kind(tiles->movable, level[tile]) && terrain[tile] == tiles->base.ground;
        if (stays && is_free(&draft->placer, tile)) {
            stays = 2 * appeal_at(tiles, terrain, level[tile], tile) >=
                    appeal_at(tiles, draft->terrain, level[tile], tile);
        }
        displaced[count] = level[tile];
        count += !stays && has_kind(tiles->movable, level[tile]);
        level[tile] = stays ? level[tile] : terrain[tile];
    }
    draft->placer.has_surveyed = false;
    while (count > 0) {
        add_marker(&draft->placer, displaced[--count]);
    }
}

// Tries other terrain near a tile, and returns whether it was kept.
static bool step_terrain(draft *draft, int tile) {
    const size_t size = draft->tiles->base.genome_size;
    uint8_t terrain[MAX_TEMPLATE_TILES];
    memcpy(terrain, draft->terrain, size);
    const patch changed = changed_part(draft, terrain, propose_terrain(draft, tile, terrain));
    if (changed.right == 0) {
        return false;
    }
    const double excess = tally_change(&draft->tally, draft->terrain, terrain, changed) +
                          logf(1 - random_unit(draft->placer.random));
    const bool can_progress = draft->heeds_rules && draft->standing.of_level < 1;
    const bool has_flaws = can_progress && draft->standing.of_terrain < 1;
    bool is_kept = excess <= (can_progress ? worth_of_progress : 0) ||
                   (has_flaws && random_between(draft, 0, 3) == 0);
    if (is_kept) {
        uint8_t before[MAX_TEMPLATE_TILES];
        memcpy(before, draft->placer.level, size);
        lay_terrain(draft, terrain);
        const standing now = draft->heeds_rules ? standing_of(draft, terrain) : draft->standing;
        is_kept = compare(now, draft->standing) >= (excess > 0 ? 1 : 0);
        draft->standing = is_kept ? now : draft->standing;
        memcpy(is_kept ? draft->terrain : draft->placer.level, is_kept ? terrain : before, size);
        draft->placer.has_surveyed = false;
    }
    if (!is_kept) {
        tally_change(&draft->tally, terrain, draft->terrain, changed);
    }
    return is_kept;
}

// Tries other places for some markers. The terrain must meet its rules.
static void step_markers(draft *draft) {
    const tiles_domain *tiles = draft->tiles;
    uint8_t before[MAX_TEMPLATE_TILES];
    memcpy(before, draft->placer.level, tiles->base.genome_size);
    const kind_set in_play = tiles->movable & tiles->in_play;
    const int choice = random_between(draft, 0, 7);
    if (choice == 0) {
        scatter_markers(&draft->placer, in_play ? in_play : tiles->movable);
    } else if (choice == 1) {
        scatter_markers(&draft->placer, only_kind(random_kind(draft, tiles->movable)));
    } else {
        move_marker(&draft->placer,
                    random_kind(draft, in_play && choice > 2 ? in_play : tiles->movable));
    }
    const double score = score_level(tiles, draft->placer.level, draft->standing.of_level);
    if (score >= draft->standing.of_level) {
        draft->standing.of_level = score;
    } else {
        memcpy(draft->placer.level, before, tiles->base.genome_size);
    }
}

static void settle_markers(draft *draft) {
    for (int step = 0; draft->tiles->movable && draft->standing.of_level < 1 && step < MARKER_STEPS;
         step++) {
        step_markers(draft);
    }
}

static int steps_for(const draft *draft, int effort) {
    const tiles_domain *tiles = draft->tiles;
    return (int)divide_up(effort * max_int(EFFORT_TILES, tiles->rules.tiles),
                          EFFORT_TILES * min_int(MOST_SAVING, tiles->base.variation_cost));
}

// Lists the tiles that the terrain's first broken rule is about, and returns how many there are.
static int list_flaws(const draft *draft, uint16_t *flaws) {
    bool blamed[MAX_TEMPLATE_TILES];
    score_terrain(draft->tiles, draft->terrain, memset(blamed, 0, draft->tiles->base.genome_size));
    int count = 0;
    for (int tile = 0; tile < draft->tiles->rules.tiles; tile++) {
        flaws[count] = (uint16_t)tile;
        count += blamed[tile];
    }
    return count;
}

// A patch must fit all that lies around it, so flaws that crowd each other are regrown together.
static void regrow_flaws(draft *draft) {
    const tiles_domain *tiles = draft->tiles;
    const mlqd_domain *base = &tiles->base;
    const int side = base->patterns->side;
    bool blamed[MAX_TEMPLATE_TILES] = {0};
    if (count_in_style(tiles->examples, grid_of(tiles, draft->terrain), side, blamed) ==
        windows_in(base->width, base->height, side)) {
        return;
    }
    uint8_t terrain[MAX_TEMPLATE_TILES];
    for (int tile = 0; tile < tiles->rules.tiles; tile++) {
        terrain[tile] =
            blamed[tile] && is_free(&draft->placer, tile) ? MLQD_ANY_TILE : draft->terrain[tile];
    }
    if (grow_rest(&tiles->style, base, terrain, draft->placer.given, draft->placer.random)) {
        tally_change(&draft->tally, draft->terrain, terrain,
                     (patch){0, 0, base->width, base->height});
        lay_terrain(draft, terrain);
        memcpy(draft->terrain, terrain, base->genome_size);
        reassess(draft);
    }
}

static void mend(draft *draft, int effort) {
    uint16_t flaws[MAX_TEMPLATE_TILES];
    int flaw_count = -1;
    for (int left = steps_for(draft, effort); left > 0 && draft->standing.of_level < 1; left--) {
        if (draft->standing.of_terrain < 1) {
            flaw_count = flaw_count < 0 ? list_flaws(draft, flaws) : flaw_count;
            int tile = flaw_count > 0 ? flaws[random_between(draft, 0, flaw_count - 1)]
                                      : random_tile(draft);
            flaw_count = step_terrain(draft, tile) ? -1 : flaw_count;
            continue;
        }
        restock_markers(&draft->placer);
        settle_markers(draft);
        for (int i = 0; i < PATCHES_FOR_MARKERS && draft->standing.of_level < 1; i++) {
            step_terrain(draft, random_tile(draft));
        }
        left -= PATCHES_FOR_MARKERS + (draft->tiles->movable ? MARKER_STEPS / 2 : 0);
    }
}

static void wander(draft *draft, int effort) {
    for (int left = steps_for(draft, effort); left > 0; left--) {
        step_terrain(draft, random_tile(draft));
    }
}

// Markers would hardly ever leave their part of a level by single steps, so they are all placed
// anew, unless no feasible way is found.
static void replace_markers(draft *draft) {
    const standing standing = draft->standing;
    uint8_t before[MAX_TEMPLATE_TILES];
    memcpy(before, draft->placer.level, draft->tiles->base.genome_size);
    scatter_markers(&draft->placer, draft->tiles->movable);
    draft->standing.of_level = tiles_feasibility(&draft->tiles->base, draft->placer.level);
    settle_markers(draft);
    if (draft->standing.of_level < standing.of_level) {
        memcpy(draft->placer.level, before, draft->tiles->base.genome_size);
        draft->standing = standing;
    }
}

// Patches can hardly change a level's broad plan, so it starts as the most alike of a few
// collapses.
static void grow_best_level(const tiles_domain *tiles, uint8_t *level, random_stream *random) {
    int best = -1;
    // In a style that is hard to grow, more tries would take too long.
    for (int i = 0, is_whole = true; is_whole && i * tiles->base.variation_cost < RIVAL_COLLAPSES;
         i++) {
        uint8_t rival[MAX_TEMPLATE_TILES];
        is_whole = grow_level(&tiles->style, &tiles->base, rival, random);
        const int alike =
            is_whole ? count_alike(tiles->examples, grid_of(tiles, rival), tiles->style.rules.side)
                     : 0;
        if (alike > best) {
            best = alike;
            memcpy(level, rival, tiles->base.genome_size);
        }
    }
}

// A fresh collapse is first given the examples' frequencies with no regard for the rules, which
// would hold it back, and only then mended.
void guided_randomize(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    const tiles_domain *tiles = as_tiles(domain);
    memset(level, domain->ground, domain->genome_size);
    if (tiles->style.sets) {
        grow_best_level(tiles, level, random);
    }
    draft draft;
    draft_open(&draft, domain, level, NULL, random);
    draft.heeds_rules = !tiles->style.sets;
    wander(&draft, SHAPING_EFFORT);
    scatter_markers(&draft.placer, tiles->movable);
    reassess(&draft);
    mend(&draft, MENDING_EFFORT);
    wander(&draft, draft.standing.of_level == 1 ? FINISHING_EFFORT : 0);
    tally_close(&draft.tally);
}

void guided_mutate(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    draft draft;
    draft_open(&draft, domain, level, NULL, random);
    mend(&draft, MUTATING_EFFORT);
    wander(&draft, MUTATING_EFFORT);
    if (draft.tiles->movable && draft.standing.of_terrain == 1) {
        replace_markers(&draft);
    }
    tally_close(&draft.tally);
}

void guided_edit(const mlqd_domain *domain, uint8_t *level, const uint8_t *given,
                 random_stream *random) {
    draft draft;
    draft_open(&draft, domain, level, given, random);
    if (draft.tiles->movable && random_between(&draft, 0, 2) == 0) {
        step_markers(&draft);
    } else {
        for (int left = EDIT_ATTEMPTS; left > 0 && !step_terrain(&draft, random_tile(&draft));) {
            left--;
        }
    }
    tally_close(&draft.tally);
}

void guided_mend(const mlqd_domain *domain, uint8_t *level, const uint8_t *given,
                 random_stream *random) {
    draft draft;
    draft_open(&draft, domain, level, given, random);
    mend(&draft, PATCHING_EFFORT);
    if (domain->patterns && draft.standing.of_terrain < 1) {
        regrow_flaws(&draft);
    }
    mend(&draft, MENDING_EFFORT);
    tally_close(&draft.tally);
}
