// A style as the mask sees it. A window is a square of `side` tiles in a level, and a pattern is
// what some window of the examples holds. A tile is ruled out if a window that covers it would have
// no pattern left. That looks only one window ahead, so a level may still come to a dead end.
//
// A set of patterns is an array of `words` words. The CPU and the GPU both run this source.
#pragma once

#include "domain/template.h"

#include <stddef.h>

enum { MIN_STYLE_SIDE = 2, MAX_STYLE_SIDE = 4 };

typedef struct pattern_rules {
    int side;
    int width; ///< The level's, in tiles.
    int height;
    int kind_count;
    int words;
    /// The sets of patterns_having, and then those of patterns_possible. It is NULL for no style.
    const uint64_t *sets;
} pattern_rules;

HOST_DEVICE int windows_across(const pattern_rules *rules) {
    return rules->width - rules->side + 1;
}

HOST_DEVICE int windows_down(const pattern_rules *rules) {
    return rules->height - rules->side + 1;
}

/// Returns where in `sets` to find the patterns with this kind at this place, which is counted
/// along the window's rows.
HOST_DEVICE size_t patterns_having(const pattern_rules *rules, int place, int kind) {
    return (size_t)(place * rules->kind_count + kind) * rules->words;
}

/// Returns where in `sets` to find the patterns that may stand in the window with this top left
/// tile, given the level's border and size.
HOST_DEVICE size_t patterns_possible(const pattern_rules *rules, int top, int left) {
    return patterns_having(rules, rules->side * rules->side, 0) +
           (size_t)(top * windows_across(rules) + left) * rules->words;
}

HOST_DEVICE size_t pattern_words_in_all(const pattern_rules *rules) {
    return patterns_possible(rules, windows_down(rules), 0);
}

/// Returns those of the `kinds` with which a window still has a pattern, if put at `place` in it.
/// known[side * side] has the window's other tiles, with a negative number for an undecided one.
HOST_DEVICE kind_set kinds_that_fit(const pattern_rules *rules, int top, int left, const int *known,
                                    int place, kind_set kinds) {
    kind_set fitting = 0;
    for (int word = 0; word < rules->words && fitting != kinds; word++) {
        const uint64_t *sets = rules->sets + word;
        uint64_t patterns = sets[patterns_possible(rules, top, left)];
        for (int other = 0; other < rules->side * rules->side; other++) {
            patterns &=
                known[other] < 0 ? patterns : sets[patterns_having(rules, other, known[other])];
        }
        for (int kind = 0; patterns && kind < rules->kind_count; kind++) {
            fitting |= (kind_set)((patterns & sets[patterns_having(rules, place, kind)]) != 0)
                       << kind;
        }
        fitting &= kinds;
    }
    return fitting;
}
