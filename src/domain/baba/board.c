#include "domain/baba/board.h"

#include <string.h>

typedef struct turn {
    board *board;
    turn_log *log;
    piece_set has_moved;
    bool moved_a_word;
} turn;

static bool is_in(const piece_set set, int id) {
    return set[id / 64] >> id % 64 & 1;
}

static void toggle(piece_set set, int id) {
    set[id / 64] ^= (uint64_t)1 << id % 64;
}

// Mixes a piece into 64 bits with SplitMix64's finaliser.
static uint64_t hash_of(int id, piece piece) {
    uint64_t x = (uint64_t)(piece.kind < FIRST_NOUN || piece.kind == WORD_IS ? id : 0) << 32 |
                 (uint64_t)piece.cell << 16 | piece.kind << 8 | piece.heading;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
    x = (x ^ x >> 27) * 0x94D049BB133111EBU;
    return x ^ x >> 31;
}

void set_piece(board *board, int id, piece now) {
    piece was = board->pieces[id];
    if (was.cell != NOWHERE) {
        uint16_t *link = &board->top[was.cell];
        while (*link != id) {
            link = &board->under[*link];
        }
        *link = board->under[id];
        toggle(board->of_kind[was.kind], id);
        board->hash -= hash_of(id, was);
    }
    board->pieces[id] = now;
    if (now.cell != NOWHERE) {
        board->under[id] = board->top[now.cell];
        board->top[now.cell] = (uint16_t)id;
        toggle(board->of_kind[now.kind], id);
        board->hash += hash_of(id, now);
    }
}

static void change(turn *turn, int id, piece now) {
    turn_log *log = turn->log;
    if (!is_in(log->is_noted, id)) {
        toggle(log->is_noted, id);
        log->ids[log->count] = (uint16_t)id;
        log->was[log->count++] = turn->board->pieces[id];
    }
    set_piece(turn->board, id, now);
}

static bool is_pushed(const rule_book *rules, int kind) {
    return kind >= FIRST_NOUN || rules->with[PUSH] & only_thing(kind);
}

static void advance(turn *turn, int id, move heading) {
    const board *board = turn->board;
    piece piece = board->pieces[id];
    piece.cell += board->steps[heading];
    piece.heading = board->tracks_headings && piece.kind < FIRST_NOUN ? heading : RIGHT;
    change(turn, id, piece);
    toggle(turn->has_moved, id);
    turn->moved_a_word |= piece.kind >= FIRST_NOUN;
}

// Returns the cell after the chain that a piece would push, or NOWHERE if that is blocked.
static int end_of_chain(const turn *turn, int id, move heading) {
    const board *board = turn->board;
    const rule_book *rules = &board->rules;
    bool enters_as_player = rules->with[YOU] & only_thing(board->pieces[id].kind);
    for (int cell = board->pieces[id].cell + board->steps[heading];;
         cell += board->steps[heading]) {
        thing_set active = enters_as_player ? rules->with[YOU] | rules->with[MOVE]
                                            : rules->with[MOVE] & ~rules->with[YOU];
        thing_set blocking = rules->with[STOP] | (active & ~rules->with[PUSH]);
        bool goes_on = false;
        enters_as_player = false;
        for (int other = board->top[cell]; other != NO_PIECE; other = board->under[other]) {
            int kind = board->pieces[other].kind;
            if (blocking & only_thing(kind) ||
                (is_pushed(rules, kind) && is_in(turn->has_moved, other))) {
                return NOWHERE;
            }
            goes_on |= is_pushed(rules, kind);
            enters_as_player |= (rules->with[YOU] & rules->with[PUSH] & only_thing(kind)) != 0;
        }
        if (!goes_on) {
            return board->is_border[cell] ? NOWHERE : cell;
        }
    }
}

static bool try_step(turn *turn, int id, move heading) {
    const board *board = turn->board;
    int end = is_in(turn->has_moved, id) ? NOWHERE : end_of_chain(turn, id, heading);
    if (end == NOWHERE) {
        return false;
    }
    for (int cell = end - board->steps[heading]; cell != board->pieces[id].cell;
         cell -= board->steps[heading]) {
        for (int other = board->top[cell], next = NO_PIECE; other != NO_PIECE; other = next) {
            next = board->under[other];
            if (is_pushed(&board->rules, board->pieces[other].kind)) {
                advance(turn, other, heading);
            }
        }
    }
    advance(turn, id, heading);
    return true;
}

// Returns the kinds of thing that the rules remove from a cell first, which may be none.
static thing_set doomed_at(const board *board, int cell) {
    const thing_set *with = board->rules.with;
    thing_set present = 0;
    int count = 0;
    for (int id = board->top[cell]; id != NO_PIECE; id = board->under[id]) {
        present |= only_thing(board->pieces[id].kind);
        count += board->pieces[id].kind < FIRST_NOUN;
    }
    if (present & with[YOU] && present & (with[KILL] | with[SINK])) {
        return present & (with[YOU] | with[KILL] | with[SINK]);
    }
    if (present & with[SINK] && count > 1) {
        return present;
    }
    return present & with[HOT] && present & with[MELT] ? present & (with[HOT] | with[MELT]) : 0;
}

static void clear_cell(turn *turn, int cell) {
    const board *board = turn->board;
    for (thing_set doomed = doomed_at(board, cell); doomed; doomed = doomed_at(board, cell)) {
        for (int id = board->top[cell], next = NO_PIECE; id != NO_PIECE; id = next) {
            next = board->under[id];
            if (doomed & only_thing(board->pieces[id].kind)) {
                change(turn, id, (piece){NOWHERE});
            }
        }
    }
}

static thing_set dangers(const rule_book *rules) {
    return rules->with[KILL] | rules->with[SINK] | (rules->with[MELT] ? rules->with[HOT] : 0);
}

// Unless the rules have changed, only the cells of pieces that just moved can hold doomed things.
static void remove_doomed(turn *turn) {
    board *board = turn->board;
    if (!dangers(&board->rules)) {
        return;
    }
    uint16_t listed[MAX_PIECES];
    const uint16_t *ids = board->rules.has_doomed ? listed : turn->log->ids;
    int count =
        ids == listed ? list_pieces(board, dangers(&board->rules), listed) : turn->log->count;
    for (int i = 0; i < count; i++) {
        clear_cell(turn, board->pieces[ids[i]].cell);
    }
    board->rules.has_doomed = false;
}

static bool has_doomed(const board *board) {
    uint16_t ids[MAX_PIECES];
    for (int i = list_pieces(board, dangers(&board->rules), ids); i-- > 0;) {
        if (doomed_at(board, board->pieces[ids[i]].cell)) {
            return true;
        }
    }
    return false;
}

static bool transform(turn *turn, int thing, int into) {
    uint16_t ids[MAX_PIECES];
    const board *board = turn->board;
    bool is_itself = board->rules.becomes[thing] & only_thing(FIRST_THING + thing);
    int count = is_itself ? 0 : list_pieces(board, only_kind(FIRST_THING + thing), ids);
    for (int i = 0; i < count; i++) {
        change(turn, ids[i], (piece){board->pieces[ids[i]].cell, (uint8_t)(FIRST_THING + into)});
    }
    return count > 0;
}

static bool is_noun(int kind) {
    return kind >= FIRST_NOUN && kind < WORD_IS;
}

// Reads the rules anew, and turns things into others in the order of the rules' IS pieces.
static void read_rules(turn *turn) {
    board *board = turn->board;
    rule_book rules = {0};
    uint16_t links[MAX_PIECES];
    uint8_t changes[2 * MAX_PIECES][2];
    int change_count = 0;
    int link_count = list_pieces(board, only_kind(WORD_IS), links);
    for (int i = 0; i < 2 * link_count; i++) {
        int cell = board->pieces[links[i / 2]].cell;
        int step = board->steps[i % 2 ? DOWN : RIGHT];
        int subject = word_at(board, cell - step);
        int predicate = is_noun(subject) ? word_at(board, cell + step) : EMPTY;
        if (predicate >= FIRST_PROPERTY) {
            rules.with[predicate - FIRST_PROPERTY] |= only_thing(subject - THINGS);
        } else if (is_noun(predicate)) {
            rules.becomes[subject - FIRST_NOUN] |= only_thing(predicate - THINGS);
            changes[change_count][0] = (uint8_t)(subject - FIRST_NOUN);
            changes[change_count++][1] = (uint8_t)(predicate - FIRST_NOUN);
        }
    }
    bool is_new = memcmp(rules.with, board->rules.with, sizeof rules.with) != 0;
    board->rules = rules;
    for (int i = 0; i < change_count; i++) {
        is_new |= transform(turn, changes[i][0], changes[i][1]);
    }
    board->rules.has_doomed = is_new && has_doomed(board);
}

static bool is_won(const board *board) {
    uint16_t ids[MAX_PIECES];
    thing_set winning = board->rules.with[WIN];
    for (int i = winning ? list_pieces(board, board->rules.with[YOU], ids) : 0; i-- > 0;) {
        if (things_at(board, board->pieces[ids[i]].cell) & winning) {
            return true;
        }
    }
    return false;
}

static turn begin_turn(board *board, turn_log *log) {
    log->rules = board->rules;
    log->count = 0;
    memset(log->is_noted, 0, sizeof log->is_noted);
    return (turn){board, log};
}

bool play_turn(board *board, move move, turn_log *log) {
    turn turn = begin_turn(board, log);
    uint16_t ids[MAX_PIECES];
    int count = 0;
    if (move != WAIT) {
        count = list_pieces(board, board->rules.with[YOU], ids);
        for (int i = 0; i < count; i++) {
            try_step(&turn, ids[i], move);
        }
        remove_doomed(&turn);
    }
    count = list_pieces(board, board->rules.with[MOVE], ids);
    for (int i = 0; i < count; i++) {
        piece mover = board->pieces[ids[i]];
        if (!try_step(&turn, ids[i], mover.heading)) {
            mover.heading ^= 2;
            change(&turn, ids[i], mover);
        }
    }
    if (count > 0 || move == WAIT) {
        remove_doomed(&turn);
    }
    if (turn.moved_a_word) {
        read_rules(&turn);
    }
    return is_won(board);
}

size_t play_moves(board *board, const char *moves) {
    turn_log log;
    assert(moves[strspn(moves, MOVE_LETTERS)] == '\0');
    for (size_t i = 0; moves[i]; i++) {
        if (play_turn(board, (move)strcspn(MOVE_LETTERS, (char[]){moves[i], '\0'}), &log)) {
            return i + 1;
        }
    }
    return 0;
}

void undo_turn(board *board, const turn_log *log) {
    for (int i = 0; i < log->count; i++) {
        set_piece(board, log->ids[i], log->was[i]);
    }
    board->rules = log->rules;
}

void board_open(board *board, grid_view level) {
    assert(level.width >= MIN_BABA_SIDE && level.width <= MAX_BABA_SIDE);
    assert(level.height >= MIN_BABA_SIDE && level.height <= MAX_BABA_SIDE);
    *board = (struct board){level.width, level.height, {1, level.width, -1, -level.width}};
    for (int y = 0, cell = 0; y < level.height; y++) {
        for (int x = 0; x < level.width; x++, cell++) {
            uint8_t kind = level.tiles[cell];
            board->is_border[cell] =
                kind == BORDER || x == 0 || y == 0 || x == level.width - 1 || y == level.height - 1;
            if (kind != EMPTY && !board->is_border[cell]) {
                set_piece(board, ++board->piece_count, (piece){(uint16_t)cell, kind});
                board->tracks_headings |= kind == FIRST_PROPERTY + MOVE;
            }
        }
    }
    board->set_words = board->piece_count / 64 + 1;
    turn_log log;
    turn turn = begin_turn(board, &log);
    read_rules(&turn);
}
