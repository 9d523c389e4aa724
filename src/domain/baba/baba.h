// Puzzles in the manner of Baba is You, as in "Baba is Y'all 2.0: Design and Investigation of a
// Collaborative Mixed-Initiative System". A level is feasible when a search has solved it.
#pragma once

#include "domain/baba/board.h"

/// A mechanic is a kind of rule, as in the paper's Table I. Sets of them are stored as bits, so the
/// order never changes.
typedef enum mechanic {
    MECHANIC_SELF,
    MECHANIC_CHANGE,
    MECHANIC_PUSH,
    MECHANIC_MOVE,
    MECHANIC_STOP,
    MECHANIC_KILL,
    MECHANIC_SINK,
    MECHANIC_MELT,
    MECHANIC_TWO_YOU
} mechanic;

static_assert(MECHANIC_TWO_YOU + 1 == MLQD_MECHANICS, "every mechanic needs a bit and a name");

enum { MECHANIC_SETS = 1 << MLQD_MECHANICS };

/// The features' indices: a flag for each mechanic at the start and at the end, the solution's
/// length, and then each whole set of mechanics as one number, for an archive's axes.
enum { FIRST_END = MLQD_MECHANICS, LENGTH = 2 * MLQD_MECHANICS, START_SET, END_SET, BABA_FEATURES };

extern const domain_ops baba_ops;
extern const entry_form keke_entries;
extern const cell_scheme mechanics_cells;
extern const tile_kind baba_kinds[BABA_KINDS];

/// Returns the set of mechanics that the rules have.
unsigned mechanics_of(const rule_book *rules);

/// Returns the set of mechanics that a level has the words for, wherever those stand.
unsigned possible_mechanics(grid_view level);

/// Returns the names of a set of mechanics, as a list.
json_t *mechanic_names(unsigned mechanics);

/// Returns the cell of a won game, which stands for its mechanics at the start and at the end.
int mechanics_cell(const mlqd_solution *game);

/// Fails unless the level is Baba's and has its whole border.
bool check_baba_level(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level);

/// Plays the letters that a user gave, which may be NULL, until one wins. It fills in the game, and
/// leaves the board as the moves did.
bool replay(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
            const char *letters, board *board, mlqd_solution *game);

/// Writes a line for each rule, such as "baba-is-you".
void write_rules(const rule_book *rules, char *text, size_t capacity);

/// Returns the paper's u: 0.85 times the share of things that have no word, plus 0.15 times the
/// share of words that name an absent thing.
double useless_share(grid_view level);

static inline grid_view view_of(const mlqd_domain *domain, const uint8_t *tiles) {
    return (grid_view){tiles, domain->width, domain->height};
}

bool has_whole_border(grid_view level);

/// Returns one of the paper's starting points, or NULL for another name. "blank" is only a border,
/// "basic" adds a rule and a thing for YOU and for WIN, and "random" scatters any tiles.
vary_fn *find_starting_point(const char *name);
vary_fn randomize_baba, mutate_baba;

void draw_baba_sprite(canvas *canvas, int kind, double x, double y);
void draw_baba(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas);
