// The game of Baba is Y'all, on a board that can take a turn back. docs/baba.md has the rules.
#pragma once

#include "domain/grid.h"

enum { MIN_BABA_SIDE = 3, MAX_BABA_SIDE = 20, MAX_BOARD_CELLS = MAX_BABA_SIDE * MAX_BABA_SIDE };
enum {
    MAX_PIECES = (MAX_BABA_SIDE - 2) * (MAX_BABA_SIDE - 2),
    PIECE_WORDS = (MAX_PIECES + 63) / 64
};

typedef enum property { YOU, WIN, KILL, PUSH, STOP, MOVE, HOT, MELT, SINK, PROPERTIES } property;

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

/// The first four are also headings, each opposite the one two further on.
typedef enum move { RIGHT, DOWN, LEFT, UP, WAIT, MOVES } move;
#define MOVE_LETTERS "rdlus"

/// Bit k stands for the things of kind k.
typedef uint16_t thing_set;

typedef struct rule_book {
    thing_set with[PROPERTIES];
    thing_set becomes[THINGS]; ///< What each thing is said to be, which may be itself.
    bool has_doomed;           ///< Whether these rules remove a piece where it now stands.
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
    int steps[WAIT];
    int piece_count;
    int set_words;        ///< Of a piece_set that are in use.
    bool tracks_headings; ///< Only if something could ever MOVE.
    bool is_border[MAX_BOARD_CELLS];
    piece pieces[MAX_PIECES + 1];  ///< In the reading order of the starting level.
    uint16_t top[MAX_BOARD_CELLS]; ///< Each cell has a list of pieces, in no order.
    uint16_t under[MAX_PIECES + 1];
    piece_set of_kind[BABA_KINDS];
    rule_book rules;
    uint64_t
        hash; ///< Of the pieces. Equal words are interchangeable, but for IS, whose order counts.
} board;

/// What a turn changed: each piece once, as it was.
typedef struct turn_log {
    rule_book rules;
    piece_set is_noted;
    int count;
    uint16_t ids[MAX_PIECES];
    piece was[MAX_PIECES];
} turn_log;

/// The outer tiles are taken for border whatever they are.
void board_open(board *board, grid_view level);

/// Returns whether it wins.
bool play_turn(board *board, move move, turn_log *log);
void undo_turn(board *board, const turn_log *log);

/// Plays letters of MOVE_LETTERS until one wins, and returns how many that took, or 0.
size_t play_moves(board *board, const char *moves);

/// Changes one piece with no regard to the rules.
void set_piece(board *board, int id, piece now);

static inline thing_set only_thing(int kind) {
    return kind < FIRST_NOUN ? (thing_set)(1 << kind) : 0;
}

/// The kinds of the things in a cell.
static inline thing_set things_at(const board *board, int cell) {
    thing_set found = 0;
    for (int id = board->top[cell]; id != NO_PIECE; id = board->under[id]) {
        found |= only_thing(board->pieces[id].kind);
    }
    return found;
}

/// EMPTY if there is none.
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
