// The game of Baba is Y'all, on a board that can take a turn back. docs/baba.md has the rules.
#pragma once

#include "domain/grid.h"

#include <assert.h>

enum { MIN_BABA_SIDE = 3, MAX_BABA_SIDE = 20, MAX_BOARD_CELLS = MAX_BABA_SIDE * MAX_BABA_SIDE };
enum {
    MAX_PIECES = (MAX_BABA_SIDE - 2) * (MAX_BABA_SIDE - 2),
    PIECE_WORDS = (MAX_PIECES + 63) / 64
};

typedef enum property { YOU, WIN, KILL, PUSH, STOP, MOVE, HOT, MELT, SINK, PROPERTIES } property;

static_assert(YOU == 0 && WIN == 1 && KILL == 2 && PUSH == 3 && STOP == 4 && MOVE == 5 &&
                  HOT == 6 && MELT == 7 && SINK == 8,
              "stored levels number the property words in this order");

/// The kinds of tile. Thing t's word is FIRST_NOUN + t, and property p's is FIRST_PROPERTY + p.
enum {
    THINGS = 11,
    EMPTY = 0,
    BORDER,
    FIRST_THING,
    FIRST_NOUN = FIRST_THING + THINGS,
    WORD_IS = FIRST_NOUN + THINGS,
    FIRST_PROPERTY,
    BABA_KINDS = FIRST_PROPERTY + PROPERTIES
};

/// The moves before WAIT are also the headings of things that MOVE.
typedef enum move { RIGHT, DOWN, LEFT, UP, WAIT, MOVES } move;
#define MOVE_LETTERS "rdlus"
static_assert(RIGHT == 0 && DOWN == 1 && LEFT == 2 && UP == 3 && WAIT == 4,
              "a move indexes MOVE_LETTERS and `steps`, and heading ^ 2 is the opposite one");

/// Bit k stands for the things of kind k.
typedef uint16_t thing_set;
static_assert(FIRST_NOUN <= 16, "every thing needs a bit");

typedef struct rule_book {
    thing_set with[PROPERTIES]; ///< The things that have each property.
    thing_set becomes[THINGS];  ///< What each thing is said to be, which may be itself.
    bool has_doomed;            ///< Whether these rules remove a piece where it now stands.
} rule_book;

/// NO_PIECE and NOWHERE are 0, since pieces count from 1 and cell 0 is in the border.
enum { NO_PIECE, NOWHERE = 0 };

typedef struct piece {
    uint16_t cell;
    uint8_t kind;
    uint8_t heading;
} piece;

typedef uint64_t piece_set[PIECE_WORDS];

typedef struct board {
    int width;
    int height;
    int steps[WAIT]; ///< What each heading adds to a cell's index.
    int piece_count;
    int set_words;        ///< How many words of a piece_set are in use.
    bool tracks_headings; ///< True only if the word MOVE is on the board.
    bool is_border[MAX_BOARD_CELLS];
    piece pieces[MAX_PIECES + 1];   ///< In the reading order of the starting level.
    uint16_t top[MAX_BOARD_CELLS];  ///< The first piece of each cell's unordered list.
    uint16_t under[MAX_PIECES + 1]; ///< The next piece in that list.
    piece_set of_kind[BABA_KINDS];
    rule_book rules;
    /// The hash of the pieces. Swapping two equal words leaves it alone, except for IS, since the
    /// order of those decides which change comes first.
    uint64_t hash;
} board;

/// What undo_turn needs: the rules before a turn, and each piece that it changed as it was before.
typedef struct turn_log {
    rule_book rules;
    piece_set is_noted;
    int count;
    uint16_t ids[MAX_PIECES];
    piece was[MAX_PIECES];
} turn_log;

/// Sets up the board for a level. The outer tiles are taken for border whatever they are.
void board_open(board *board, grid_view level);

/// Plays one move, and returns whether it wins.
bool play_turn(board *board, move move, turn_log *log);
void undo_turn(board *board, const turn_log *log);

/// Plays letters of MOVE_LETTERS until one wins, and returns how many that took, or 0.
size_t play_moves(board *board, const char *moves);

/// Changes one piece with no regard to the rules.
void set_piece(board *board, int id, piece now);

static inline thing_set only_thing(int kind) {
    return kind < FIRST_NOUN ? (thing_set)(1 << kind) : 0;
}

/// Returns the kinds of the things in a cell.
static inline thing_set things_at(const board *board, int cell) {
    thing_set found = 0;
    for (int id = board->top[cell]; id != NO_PIECE; id = board->under[id]) {
        found |= only_thing(board->pieces[id].kind);
    }
    return found;
}

/// Returns the kind of the word in a cell, or EMPTY if there is none.
static inline int word_at(const board *board, int cell) {
    int id = board->top[cell];
    while (id != NO_PIECE && board->pieces[id].kind < FIRST_NOUN) {
        id = board->under[id];
    }
    return board->pieces[id].kind;
}

/// Lists the pieces of some kinds in order, and counts them.
static inline int list_pieces(const board *board, kind_set kinds, uint16_t *ids) {
    int count = 0;
    for (int word = 0; kinds && word < board->set_words; word++) {
        uint64_t members = 0;
        for (kind_set rest = kinds; rest; rest &= rest - 1) {
            members |= board->of_kind[__builtin_ctzll(rest)][word];
        }
        for (; members; members &= members - 1) {
            ids[count++] = (uint16_t)(64 * word + __builtin_ctzll(members));
        }
    }
    return count;
}
