#include "server/submission.h"

#include "base/memory.h"
#include "domain/baba/baba.h"
#include "server/cards.h"
#include "server/cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_CHARACTERS = 80 };

// Without the spaces around it.
static bool add_name(call *call, const char *key, json_t *row) {
    const char *text = "";
    if (!input_text(call, key, &text)) {
        return false;
    }
    text += strspn(text, " \t\r\n");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\r\n", text[length - 1])) {
        length--;
    }
    size_t characters = 0;
    bool is_one_line = true;
    for (size_t i = 0; i < length; i++) {
        characters += (text[i] & 0xC0) != 0x80;
        is_one_line &= !iscntrl((unsigned char)text[i]);
    }
    json_object_set_new(row, key, json_stringn(text, length));
    return (is_one_line && characters >= 1 && characters <= MAX_NAME_CHARACTERS) ||
           REFUSE(call, HTTP_BAD_REQUEST, "\"%s\" must be one line of 1 to %d characters", key,
                  MAX_NAME_CHARACTERS);
}

static bool add_origin(call *call, json_t *row) {
    const char *origin = "";
    return input_choice(call, "origin", "hand, generated, mixed", &origin) &&
           json_object_set_new(row, "origin", json_string(origin)) == 0;
}

static bool add_replay(call *call, const held_level *held, json_t *row) {
    mlqd_solve_options options = mlqd_default_solve_options();
    options.solver = NULL;
    mlqd_solution game;
    return input_text(call, "solution", &options.moves) &&
           mlqd_solve(call->context, held->domain, held->genome, &options, &game) &&
           (game.outcome == MLQD_WON ||
            REFUSE(call, HTTP_UNPROCESSABLE, "a Baba level needs a \"solution\" that wins it")) &&
           json_object_update_new(
               row, json_pack("{ss si}", "solution", game.moves, "cell",
                              game.start_mechanics * MECHANIC_SETS + game.end_mechanics)) == 0;
}

static bool add_verdict(call *call, const mlqd_domain *home, const held_level *held, json_t *row) {
    mlqd_verdict verdict;
    mlqd_judge(held->domain, held->genome, &verdict);
    return (verdict.feasible ||
            REFUSE(call, HTTP_UNPROCESSABLE, "the library takes only feasible levels: %.*s",
                   (int)strcspn(verdict.problems, "\n"), verdict.problems)) &&
           json_object_set_new(row, "cell", json_integer(library_cell(home, verdict.features))) ==
               0;
}

static bool add_level(call *call, const held_level *held, json_t *row) {
    json_t *value = level_value(held->domain, held->genome);
    char *text = json_dumps(value, JSON_STYLE | JSON_COMPACT);
    bool ok = check_allocated(call->context, text) &&
              json_object_set_new(row, "level", json_string(text)) == 0;
    free(text);
    json_decref(value);
    return ok;
}

json_t *read_submission(call *call) {
    const known_domain *home = input_domain(call, NULL);
    if (!home) {
        return NULL;
    }
    json_t *row = json_pack("{ss}", "definition", home->domain->definition);
    held_level held;
    bool ok = hold_input_level(&held, call, home->domain) && add_name(call, "name", row) &&
              add_name(call, "author", row) && add_origin(call, row) &&
              (home->domain->ops == &baba_ops ? add_replay(call, &held, row)
                                              : add_verdict(call, home->domain, &held, row)) &&
              add_level(call, &held, row);
    release_level(&held);
    return answer_if(ok, row);
}
