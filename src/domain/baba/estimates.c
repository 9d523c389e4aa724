#include "domain/baba/estimates.h"

#include "base/numbers.h"

#include <stdlib.h>

enum { FAR = 2 * MAX_BABA_SIDE };

typedef struct place {
    int8_t x;
    int8_t y;
} place;

typedef struct places {
    int count;
    place at[MAX_PIECES];
} places;

static void locate(const board *board, kind_set kinds, places *found) {
    uint16_t ids[MAX_PIECES];
    found->count = list_pieces(board, kinds, ids);
    for (int i = 0; i < found->count; i++) {
        uint16_t cell = board->pieces[ids[i]].cell;
        found->at[i] = (place){(int8_t)(cell % (uint16_t)board->width),
                               (int8_t)(cell / (uint16_t)board->width)};
    }
}

static int distance_to(const places *goals, int x, int y) {
    int least = FAR;
    for (const place *goal = goals->at; goal < goals->at + goals->count; goal++) {
        least = min_int(least, abs(goal->x - x) + abs(goal->y - y));
    }
    return least;
}

static int distance_between(const board *board, const places *players, kind_set kinds,
                            int if_none) {
    places goals;
    locate(board, kinds, &goals);
    int least = FAR;
    for (const place *player = players->at; player < players->at + players->count; player++) {
        least = min_int(least, distance_to(&goals, player->x, player->y));
    }
    return goals.count > 0 ? least : if_none;
}

int keke_estimate(const board *board) {
    const thing_set *with = board->rules.with;
    places players;
    locate(board, with[YOU], &players);
    return distance_between(board, &players, with[WIN], FAR) +
           distance_between(board, &players, only_kind(BABA_KINDS) - only_kind(FIRST_NOUN), 0) +
           distance_between(board, &players, with[PUSH], 0);
}

static kind_set nouns_with_things(const board *board) {
    kind_set nouns = 0;
    for (int thing = 0; thing < THINGS; thing++) {
        for (int word = 0; word < board->set_words; word++) {
            nouns |= (kind_set)(board->of_kind[FIRST_THING + thing][word] != 0)
                     << (FIRST_NOUN + thing);
        }
    }
    return nouns;
}

// Returns the fewest pushes that line up three words, where one word is the anchor and stays put.
static int cost_of_a_rule(const board *board, const places words[3]) {
    int least = 2 * FAR;
    for (int anchor = 0; anchor < 3; anchor++) {
        for (int i = 0, across = 0; i < words[anchor].count; i += across, across = !across) {
            int down = !across;
            int x = words[anchor].at[i].x - anchor * across;
            int y = words[anchor].at[i].y - anchor * down;
            int cost = x < 1 || y < 1 || x + 2 * across > board->width - 2 ||
                               y + 2 * down > board->height - 2
                           ? least
                           : 0;
            for (int other = 0; other < 3 && cost < least; other++) {
                cost += other == anchor
                            ? 0
                            : distance_to(&words[other], x + other * across, y + other * down);
            }
            least = min_int(least, cost);
        }
    }
    return least;
}

int goal_estimate(const board *board) {
    places words[3];
    locate(board, board->rules.with[YOU], &words[0]);
    int distance = distance_between(board, &words[0], board->rules.with[WIN], -1);
    if (distance >= 0) {
        return distance;
    }
    locate(board, nouns_with_things(board), &words[0]);
    locate(board, only_kind(WORD_IS), &words[1]);
    locate(board, only_kind(FIRST_PROPERTY + WIN), &words[2]);
    return FAR + cost_of_a_rule(board, words);
}
