// The mechanics and rules of a level, which can be told from its words without playing it.
#include "domain/baba/baba.h"

#include <string.h>

const char *mlqd_mechanic_name(int mechanic) {
    static const char *const names[MLQD_MECHANICS] = {
        [MECHANIC_SELF] = "self", [MECHANIC_CHANGE] = "change", [MECHANIC_PUSH] = "push",
        [MECHANIC_MOVE] = "move", [MECHANIC_STOP] = "stop",     [MECHANIC_KILL] = "kill",
        [MECHANIC_SINK] = "sink", [MECHANIC_MELT] = "melt",     [MECHANIC_TWO_YOU] = "two_you"};
    return mechanic >= 0 && mechanic < MLQD_MECHANICS ? names[mechanic] : NULL;
}

json_t *mechanic_names(unsigned mechanics) {
    json_t *names = json_array();
    for (int i = 0; i < MLQD_MECHANICS; i++) {
        if (mechanics >> i & 1) {
            json_array_append_new(names, json_string(mlqd_mechanic_name(i)));
        }
    }
    return names;
}

unsigned mechanics_of(const rule_book *rules) {
    const thing_set *with = rules->with;
    unsigned found = (with[PUSH] != 0) << MECHANIC_PUSH | (with[MOVE] != 0) << MECHANIC_MOVE |
                     (with[STOP] != 0) << MECHANIC_STOP | (with[KILL] != 0) << MECHANIC_KILL |
                     (with[SINK] != 0) << MECHANIC_SINK |
                     (with[HOT] && with[MELT]) << MECHANIC_MELT |
                     (count_bits(with[YOU]) > 1) << MECHANIC_TWO_YOU;
    for (int thing = 0; thing < THINGS; thing++) {
        thing_set itself = only_thing(FIRST_THING + thing);
        found |= ((rules->becomes[thing] & itself) != 0) << MECHANIC_SELF |
                 ((rules->becomes[thing] & ~itself) != 0) << MECHANIC_CHANGE;
    }
    return found;
}

static void count_tiles(grid_view level, int counts[BABA_KINDS]) {
    memset(counts, 0, BABA_KINDS * sizeof *counts);
    for (int tile = 0; tile < level.width * level.height; tile++) {
        counts[level.tiles[tile]]++;
    }
}

unsigned possible_mechanics(grid_view level) {
    int counts[BABA_KINDS];
    count_tiles(level, counts);
    thing_set named = 0;
    for (int thing = 0; thing < THINGS; thing++) {
        named |= counts[FIRST_NOUN + thing] > 0 ? only_thing(FIRST_THING + thing) : 0;
    }
    rule_book sayable = {0};
    for (property property = YOU; property < PROPERTIES; property++) {
        sayable.with[property] = counts[FIRST_PROPERTY + property] > 0 ? named : 0;
    }
    for (int thing = 0; thing < THINGS; thing++) {
        int words = counts[FIRST_NOUN + thing];
        sayable.becomes[thing] = words > 1 ? named
                                 : words   ? named & ~only_thing(FIRST_THING + thing)
                                           : 0;
    }
    return counts[WORD_IS] > 0 ? mechanics_of(&sayable) : 0;
}

// A word tile is named like "push_word", and the rule takes the part before the '_'.
static void add_rule(char *text, size_t capacity, int thing, int predicate) {
    const char *word = baba_kinds[predicate].name;
    add_line(text, capacity, "%s-is-%.*s\n", baba_kinds[FIRST_THING + thing].name,
             (int)strcspn(word, "_"), word);
}

void write_rules(const rule_book *rules, char *text, size_t capacity) {
    *text = '\0';
    for (int thing = 0; thing < THINGS; thing++) {
        for (property property = YOU; property < PROPERTIES; property++) {
            if (rules->with[property] & only_thing(FIRST_THING + thing)) {
                add_rule(text, capacity, thing, FIRST_PROPERTY + (int)property);
            }
        }
        for (int other = 0; other < THINGS; other++) {
            if (rules->becomes[thing] & only_thing(FIRST_THING + other)) {
                add_rule(text, capacity, thing, FIRST_NOUN + other);
            }
        }
    }
}

double useless_share(grid_view level) {
    int counts[BABA_KINDS];
    count_tiles(level, counts);
    int all[2] = {0}; // Index 0 counts the things, and index 1 the words.
    int useless[2] = {0};
    for (int kind = FIRST_THING; kind < BABA_KINDS; kind++) {
        bool is_word = kind >= FIRST_NOUN;
        all[is_word] += counts[kind];
        useless[is_word] +=
            kind < WORD_IS && counts[kind + (is_word ? -THINGS : THINGS)] == 0 ? counts[kind] : 0;
    }
    return (all[0] ? 0.85 * useless[0] / all[0] : 0) + (all[1] ? 0.15 * useless[1] / all[1] : 0);
}
