#include "domain/baba/walk.h"

#include <string.h>

typedef enum footing { PLAIN, EVENTFUL, BARRED } footing;
static_assert(PLAIN < EVENTFUL && EVENTFUL < BARRED, "a cell takes its pieces' greatest footing");

typedef struct terrain {
    thing_set barring;
    thing_set eventful;
} terrain;

static footing footing_at(const board *board, terrain terrain, int cell, int player) {
    footing worst = board->is_border[cell] ? BARRED : PLAIN;
    for (int id = board->top[cell]; id != NO_PIECE; id = board->under[id]) {
        int kind = board->pieces[id].kind;
        footing own = id == player                                                ? PLAIN
                      : terrain.barring & only_thing(kind)                        ? BARRED
                      : kind >= FIRST_NOUN || terrain.eventful & only_thing(kind) ? EVENTFUL
                                                                                  : PLAIN;
        worst = own > worst ? own : worst;
    }
    return worst;
}

bool find_walk(const board *board, walk *walk) {
    const thing_set *with = board->rules.with;
    uint16_t ids[MAX_PIECES];
    if (board->rules.has_doomed || list_pieces(board, with[MOVE], ids) > 0 ||
        list_pieces(board, with[YOU], ids) != 1) {
        return false;
    }
    piece player = board->pieces[ids[0]];
    thing_set own = only_thing(player.kind);
    thing_set deadly = with[KILL] | with[SINK] | (own & with[HOT] ? with[MELT] : 0) |
                       (own & with[MELT] ? with[HOT] : 0);
    // A step onto something deadly may still push a word that makes a new player.
    terrain terrain = {with[STOP], with[PUSH] | with[WIN] | deadly};
    if (own & with[WIN] || footing_at(board, terrain, player.cell, ids[0]) != PLAIN) {
        return false;
    }
    memset(walk->steps_to, 0, sizeof *walk->steps_to * board->width * board->height);
    walk->player = ids[0];
    walk->lowest = walk->cells[0] = player.cell;
    walk->steps_to[player.cell] = 1;
    int count = 1;
    int exit_count = 0;
    for (int i = 0; i < count; i++) {
        int cell = walk->cells[i];
        walk->lowest = cell < walk->lowest ? cell : walk->lowest;
        for (move move = RIGHT; move < WAIT; move++) {
            int next = cell + board->steps[move];
            footing footing =
                walk->steps_to[next] ? BARRED : footing_at(board, terrain, next, ids[0]);
            if (footing == PLAIN) {
                walk->steps_to[next] = walk->steps_to[cell] + 1;
                walk->cells[count++] = (uint16_t)next;
            } else if (footing == EVENTFUL) {
                walk->exits[exit_count++] = (uint16_t)(cell * MOVES + move);
            }
        }
    }
    walk->count = count;
    walk->exit_count = exit_count;
    return true;
}

void write_walk(const board *board, const walk *walk, int cell, char *moves) {
    for (int left = walk->steps_to[cell] - 1; left > 0; left--) {
        move move = RIGHT;
        while (walk->steps_to[cell - board->steps[move]] != left) {
            move++;
        }
        cell -= board->steps[move];
        moves[left - 1] = MOVE_LETTERS[move];
    }
}
