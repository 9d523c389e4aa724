// Playing the moves that a user gave, and filing a won game under its mechanics.
#include "domain/baba/baba.h"

#include <string.h>

bool check_baba_level(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level) {
    return (domain->ops == &baba_ops ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "this is for Baba levels, not for %s levels",
                      domain->name)) &&
           check_genome(context, domain, level) &&
           (has_whole_border(view_of(domain, level)) ||
            FAIL_WITH(context, MLQD_BAD_INPUT, "its edge must be all border, which is '_'"));
}

// Copies the letters in lower case, without any spaces.
static bool copy_moves(mlqd_context *context, const char *given, char *moves) {
    size_t length = 0;
    for (const char *letter = given; letter && *letter; letter++) {
        if (strchr(" \t\r\n", *letter)) {
            continue;
        }
        if (!strchr(MOVE_LETTERS "RDLUS", *letter)) {
            return FAIL_WITH(context, MLQD_BAD_INPUT,
                             "move %zu is none of the letters u, d, l, r and s", length + 1);
        }
        if (length == MLQD_MAX_MOVES) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "the limit is %d moves", MLQD_MAX_MOVES);
        }
        moves[length++] = (char)(*letter | ('a' - 'A'));
    }
    return true;
}

bool replay(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
            const char *letters, board *board, mlqd_solution *game) {
    *game = (mlqd_solution){.outcome = MLQD_NOT_WON};
    if (!check_baba_level(context, domain, level) || !copy_moves(context, letters, game->moves)) {
        return false;
    }
    board_open(board, view_of(domain, level));
    write_rules(&board->rules, game->start_rules, sizeof game->start_rules);
    game->start_mechanics = mechanics_of(&board->rules);
    size_t winning = play_moves(board, game->moves);
    if (winning) {
        game->moves[winning] = '\0';
        game->outcome = MLQD_WON;
    }
    write_rules(&board->rules, game->end_rules, sizeof game->end_rules);
    game->end_mechanics = mechanics_of(&board->rules);
    return true;
}

int mechanics_cell(const mlqd_solution *game) {
    assert(game->outcome == MLQD_WON);
    return (int)(game->start_mechanics * MECHANIC_SETS + game->end_mechanics);
}

static bool file_level(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                       const char *solution, json_t *row) {
    board board;
    mlqd_solution game;
    return replay(context, domain, level, solution, &board, &game) &&
           (game.outcome == MLQD_WON ||
            FAIL_WITH(context, MLQD_TOO_INFEASIBLE,
                      "a Baba level needs a \"solution\" that wins it")) &&
           json_object_update_new(row, json_pack("{ss si}", "solution", game.moves, "cell",
                                                 mechanics_cell(&game))) == 0;
}

static json_t *describe_cell(int cell) {
    return json_pack("{si so so}", "cell", cell, "start", mechanic_names(cell / MECHANIC_SETS),
                     "end", mechanic_names(cell % MECHANIC_SETS));
}

static int count_mechanics(int cell) {
    return count_bits(cell);
}

const cell_scheme mechanics_cells = {MECHANIC_SETS * MECHANIC_SETS, file_level, describe_cell,
                                     count_mechanics};
