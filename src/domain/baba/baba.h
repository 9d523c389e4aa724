// Puzzles in the manner of Baba is You, as in "Baba is Y'all 2.0: Design and Investigation of a
// Collaborative Mixed-Initiative System". A level is feasible when a search has solved it.
#pragma once

#include "domain/baba/board.h"

/// The paper's Table I.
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

enum { MECHANIC_SETS = 1 << MLQD_MECHANICS };

/// The features. The last two hold a whole set of mechanics as one number, for an archive's axes.
enum { FIRST_END = MLQD_MECHANICS, LENGTH = 2 * MLQD_MECHANICS, START_SET, END_SET, BABA_FEATURES };

extern const domain_ops baba_ops;
extern const tile_kind baba_kinds[BABA_KINDS];

unsigned mechanics_of(const rule_book *rules);

/// The mechanics that a level has the words for.
unsigned possible_mechanics(grid_view level);

/// A list of their names.
json_t *mechanic_names(unsigned mechanics);

/// A cell is start * MECHANIC_SETS + end.
json_t *describe_mechanics_cell(unsigned cell);

/// Adds a mechanic such as "push", "start_sink" or "end_move" to those that are wanted.
bool add_wish(mlqd_context *context, const char *wish, mlqd_imitate_options *options);

/// A line for each.
void write_rules(const rule_book *rules, char *text, size_t capacity);

/// The paper's u: mostly the share of things with no word, and a little that of words with no
/// thing.
double useless_share(grid_view level);

static inline grid_view view_of(const mlqd_domain *domain, const uint8_t *tiles) {
    return (grid_view){tiles, domain->width, domain->height};
}

bool has_whole_border(grid_view level);

/// The paper's starting points: "blank" is only a border, "basic" has a rule and a thing for YOU
/// and for WIN, and "random" any tiles. NULL for another name.
vary_fn *find_starting_point(const char *name);
vary_fn randomize_baba, mutate_baba;

void draw_baba_sprite(canvas *canvas, int kind, double x, double y);
void draw_baba(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas);
