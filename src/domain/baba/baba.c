// Baba's entry in the domain table: its tiles, its definition, and how a level is judged.
#include "domain/baba/baba.h"

#include "base/json_input.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/baba/solver.h"
#include "domain/blame.h"
#include "domain/completion.h"
#include "domain/evaluation.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { DEFAULT_SIDE = 10, PIXELS_PER_TILE = 30, MAX_STATES = 1000000 };

// The feature solution_length is 1 at LONGEST_SOLUTION moves, and the objective at LONG_ENOUGH.
enum { LONGEST_SOLUTION = 50, LONG_ENOUGH = 20 };

#define THING_KINDS(KIND)                                                                          \
    KIND(0, 'b', baba, 0xF4F1EA), KIND(1, 's', skull, 0xE0564B), KIND(2, 'f', flag, 0xF2CE3D),     \
        KIND(3, 'o', floor, 0x8F8A9C), KIND(4, 'a', grass, 0x6DBE5A),                              \
        KIND(5, 'l', lava, 0xF08229), KIND(6, 'r', rock, 0xC29A66), KIND(7, 'w', wall, 0x8FA3BD),  \
        KIND(8, 'k', keke, 0x4FD1C0), KIND(9, 'g', goop, 0x5B9BF0), KIND(10, 'v', love, 0xF27FB8)
#define THING(index, glyph, name, colour) {glyph, FIRST_THING + (index), #name, colour, MARK_DISC}
#define NOUN(index, glyph, name, colour)                                                           \
    {(glyph) - 'a' + 'A', FIRST_NOUN + (index), #name "_word", colour, MARK_SQUARE}
#define KEYWORD(index, glyph, name, colour) {glyph, WORD_IS + (index), #name "_word", colour}

const tile_kind baba_kinds[BABA_KINDS] = {{'.', EMPTY, "empty", 0x23222B},
                                          {'_', BORDER, "border", 0x45434F},
                                          THING_KINDS(THING),
                                          THING_KINDS(NOUN),
                                          KEYWORD(0, '1', is, 0xE6E3DA),
                                          KEYWORD(1, '2', you, 0xF27FB8),
                                          KEYWORD(2, '3', win, 0xF2CE3D),
                                          KEYWORD(3, '4', kill, 0xE0564B),
                                          KEYWORD(4, '5', push, 0xC29A66),
                                          KEYWORD(5, '6', stop, 0x8FA3BD),
                                          KEYWORD(6, '7', move, 0x6DBE5A),
                                          KEYWORD(7, '8', hot, 0xF08229),
                                          KEYWORD(8, '9', melt, 0x9AD7F0),
                                          KEYWORD(9, '0', sink, 0x5B9BF0)};

static const char *const objective_names[] = {"length", "tidiness"};
static const mlqd_axis axes[] = {{"start_mechanics", MECHANIC_SETS, .high = 1},
                                 {"end_mechanics", MECHANIC_SETS, .high = 1}};

typedef struct baba_domain {
    mlqd_domain base;
    int states;
    int fewest_moves;
    grid_rules rules;
    char names[LENGTH][24];
    const char *feature_names[BABA_FEATURES];
} baba_domain;

typedef enum flaw { OPEN_BORDER, NO_PLAYER, NO_SOLUTION, NOT_SOLVED, TOO_SHORT, NO_FLAW } flaw;
static_assert(OPEN_BORDER == 0 && NO_PLAYER < NO_SOLUTION && NO_SOLUTION < NOT_SOLVED &&
                  NOT_SOLVED < TOO_SHORT && TOO_SHORT + 1 == NO_FLAW,
              "a level's feasibility score is its flaw's place in this order");

typedef struct trial {
    flaw flaw;
    unsigned start;
    unsigned end;
    int length;
    char moves[MLQD_MAX_MOVES + 1];
} trial;

static void name_features(baba_domain *baba) {
    for (int i = 0; i < LENGTH; i++) {
        snprintf(baba->names[i], sizeof baba->names[i], "%s_%s", i < FIRST_END ? "start" : "end",
                 mlqd_mechanic_name(i % MLQD_MECHANICS));
        baba->feature_names[i] = baba->names[i];
    }
    feature_unit *units = baba->base.feature_units;
    units[LENGTH] = (feature_unit){LONGEST_SOLUTION, "moves"};
    units[START_SET] = units[END_SET] = (feature_unit){MECHANIC_SETS, ""};
    baba->feature_names[LENGTH] = "solution_length";
    baba->feature_names[START_SET] = axes[0].feature;
    baba->feature_names[END_SET] = axes[1].feature;
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    int width = DEFAULT_SIDE;
    int height = DEFAULT_SIDE;
    int states = 2000;
    int fewest_moves = 5;
    bool ok = check_keys(context, definition, "name, width, height, states, fewest_moves") &&
              read_whole(context, definition, "width", MIN_BABA_SIDE, MAX_BABA_SIDE, &width) &&
              read_whole(context, definition, "height", MIN_BABA_SIDE, MAX_BABA_SIDE, &height) &&
              read_whole(context, definition, "states", 1, MAX_STATES, &states) &&
              read_whole(context, definition, "fewest_moves", 1, LONGEST_SOLUTION, &fewest_moves);
    baba_domain *baba = ok ? allocate(context, 1, sizeof *baba) : NULL;
    if (!baba) {
        return NULL;
    }
    kind_rule kinds[BABA_KINDS];
    for (int kind = 0; kind < BABA_KINDS; kind++) {
        bool is_needed = kind >= WORD_IS && kind <= FIRST_PROPERTY + WIN;
        kinds[kind] = (kind_rule){TILE_PASSABLE, is_needed, INT_MAX};
    }
    *baba = (baba_domain){{.size_is_default = !json_object_get(definition, "width") &&
                                              !json_object_get(definition, "height"),
                           .group_size = 1,
                           .search = "map-elites",
                           .feature_count = BABA_FEATURES,
                           .feature_names = baba->feature_names,
                           .objective_count = COUNT_OF(objective_names),
                           .objective_names = objective_names,
                           .illumination = {.axes = axes, .axis_count = COUNT_OF(axes)},
                           .rules = &baba->rules},
                          states,
                          fewest_moves,
                          grid_rules_for(width, height, kinds, BABA_KINDS)};
    name_features(baba);
    grid_describe(&baba->base, width, height, baba_kinds, BABA_KINDS);
    baba->base.view.pixels = PIXELS_PER_TILE * max_int(width, height);
    grid_define_size(context, definition, width, height);
    json_object_update_new(definition,
                           json_pack("{si si}", "states", states, "fewest_moves", fewest_moves));
    return &baba->base;
}

bool has_whole_border(grid_view level) {
    bool is_whole = true;
    for (int y = 0; y < level.height; y++) {
        for (int x = 0; x < level.width; x += y % (level.height - 1) ? level.width - 1 : 1) {
            is_whole &= level.tiles[y * level.width + x] == BORDER;
        }
    }
    return is_whole;
}

// The search is breadth first, so that the solution is a shortest one.
static void try_level(const mlqd_domain *domain, const uint8_t *tiles, trial *trial) {
    const baba_domain *baba = (const baba_domain *)domain;
    board board;
    board_open(&board, view_of(domain, tiles));
    uint16_t players[MAX_PIECES];
    trial->start = mechanics_of(&board.rules);
    trial->end = trial->length = 0;
    trial->moves[0] = '\0';
    trial->flaw = list_pieces(&board, board.rules.with[YOU], players) > 0 ? NO_FLAW : NO_PLAYER;
    trial->flaw = has_whole_border(view_of(domain, tiles)) ? trial->flaw : OPEN_BORDER;
    if (trial->flaw != NO_FLAW) {
        return;
    }
    solver_job job = {SOLVER_SHORTEST, baba->states, SIZE_MAX, sizeof trial->moves};
    mlqd_outcome outcome = solve_board(&board, &job, trial->moves, &(uint64_t){0});
    trial->end = mechanics_of(&board.rules);
    trial->length = (int)strlen(trial->moves);
    trial->flaw = outcome == MLQD_UNSOLVABLE           ? NO_SOLUTION
                  : outcome != MLQD_WON                ? NOT_SOLVED
                  : trial->length < baba->fewest_moves ? TOO_SHORT
                                                       : NO_FLAW;
}

// Infeasible levels all have features of 0, and so share one cell of an archive.
static void evaluate(const mlqd_domain *domain, const uint8_t *tiles, evaluation *result) {
    trial trial;
    try_level(domain, tiles, &trial);
    result->has_features = true;
    result->feasibility =
        (trial.flaw + (trial.flaw == TOO_SHORT ? 1 - 1.0 / trial.length : 0)) / NO_FLAW;
    if (trial.flaw != NO_FLAW) {
        return;
    }
    for (int i = 0; i < MLQD_MECHANICS; i++) {
        result->features[i] = trial.start >> i & 1;
        result->features[FIRST_END + i] = trial.end >> i & 1;
    }
    result->features[LENGTH] = fmin(1, (double)trial.length / LONGEST_SOLUTION);
    result->features[START_SET] = (double)trial.start / MECHANIC_SETS;
    result->features[END_SET] = (double)trial.end / MECHANIC_SETS;
    grid_view level = view_of(domain, tiles);
    double inside = (level.width - 2) * (level.height - 2);
    result->objectives[0] = fmin(1, (double)trial.length / LONG_ENOUGH);
    result->objectives[1] =
        (1 - useless_share(level)) * count_kinds(level, only_kind(EMPTY)) / inside;
}

static void explain(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t capacity) {
    const baba_domain *baba = (const baba_domain *)domain;
    trial trial;
    try_level(domain, tiles, &trial);
    const char *const problems[] = {[OPEN_BORDER] = "its edge is not all border\n",
                                    [NO_PLAYER] = "nothing is YOU\n",
                                    [NO_SOLUTION] = "it cannot be won\n",
                                    [NOT_SOLVED] = "the first %d states hold no solution\n",
                                    [TOO_SHORT] = "it can be won in fewer than %d moves\n",
                                    [NO_FLAW] = ""};
    snprintf(text, capacity, problems[trial.flaw],
             trial.flaw == TOO_SHORT ? baba->fewest_moves : baba->states);
}

// Blames the gaps in the border, if there are any. Otherwise it blames the things that are YOU and
// WIN, or the word itself where no thing is.
static void blame(const mlqd_domain *domain, const uint8_t *tiles, int line, bool *blamed) {
    (void)line;
    grid_view level = view_of(domain, tiles);
    if (!has_whole_border(level)) {
        for (int tile = 0; tile < level.width * level.height; tile++) {
            int x = tile % level.width;
            int y = tile / level.width;
            blamed[tile] = tiles[tile] != BORDER &&
                           (x % (level.width - 1) == 0 || y % (level.height - 1) == 0);
        }
        return;
    }
    board board;
    board_open(&board, level);
    for (property role = YOU; role <= WIN; role++) {
        kind_set things = board.rules.with[role];
        blame_kinds(level,
                    count_kinds(level, things) ? things : only_kind(FIRST_PROPERTY + (int)role),
                    blamed);
    }
}

static json_t *notes(const mlqd_domain *domain, const uint8_t *tiles) {
    trial trial;
    try_level(domain, tiles, &trial);
    return json_pack("{ss}", "solution", trial.moves);
}

const domain_ops baba_ops = {
    .name = "baba",
    .create = create,
    .entries = &keke_entries,
    .cells = &mechanics_cells,
    .mixes_sizes = true,
    .define_grid = grid_define_size,
    .randomize = randomize_baba,
    .mutate = mutate_baba,
    .feasibility = evaluated_feasibility,
    .explain = explain,
    .features = evaluated_features,
    .evaluate = evaluate,
    .blame = blame,
    .notes = notes,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = draw_baba,
    .draw_sprite = draw_baba_sprite,
};
