// What can be told from a level's rules and words.
#include "domain/baba/baba.h"

#include <string.h>

const char *mlqd_mechanic_name(int mechanic) {
    static const char *const names[MLQD_MECHANICS] = {"self", "change", "push", "move",   "stop",
                                                      "kill", "sink",   "melt", "two_you"};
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

json_t *describe_mechanics_cell(unsigned cell) {
    return json_pack("{si so so}", "cell", cell, "start", mechanic_names(cell / MECHANIC_SETS),
                     "end", mechanic_names(cell % MECHANIC_SETS));
}

bool add_wish(mlqd_context *context, const char *wish, mlqd_imitate_options *options) {
    const char *name = wish;
    unsigned *set = &options->any_mechanics;
    if (strncmp(wish, "start_", 6) == 0 || strncmp(wish, "end_", 4) == 0) {
        set = *wish == 's' ? &options->start_mechanics : &options->end_mechanics;
        name = strchr(wish, '_') + 1;
    }
    for (int i = 0; i < MLQD_MECHANICS; i++) {
        if (strcmp(name, mlqd_mechanic_name(i)) == 0) {
            *set |= 1U << i;
            return true;
        }
    }
    return FAIL_WITH(context, MLQD_BAD_OPTION,
                     "unknown mechanic '%.64s'; choose from: self, change, push, move, stop, kill, "
                     "sink, melt, two_you, each perhaps after start_ or end_",
                     wish);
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

// A word's name is the word itself and then "_word".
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
    int all[2] = {0}; // Things, and words.
    int useless[2] = {0};
    for (int kind = FIRST_THING; kind < BABA_KINDS; kind++) {
        bool is_word = kind >= FIRST_NOUN;
        all[is_word] += counts[kind];
        useless[is_word] +=
            kind < WORD_IS && counts[kind + (is_word ? -THINGS : THINGS)] == 0 ? counts[kind] : 0;
    }
    return (all[0] ? 0.85 * useless[0] / all[0] : 0) + (all[1] ? 0.15 * useless[1] / all[1] : 0);
}
