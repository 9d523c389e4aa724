// Playing, solving and evolving Baba levels. A game in progress is just a level and its moves.
#include "api/baba/baba.h"
#include "server/cards.h"

#include <limits.h>

enum { MAX_SOLVING_SECONDS = 300, SOLVING_MEGABYTES = 256, MAX_GENERATIONS = 100000 };

static json_t *play_on(call *call, mlqd_solve_options *options) {
    owned_level level;
    bool ok = input_level(call, input_domain_of_kind(call, "baba"), &level) &&
              input_text(call, "moves", &options->moves);
    json_t *answer = ok ? describe_game(call->context, &level, options) : NULL;
    owned_level_close(&level);
    return answer;
}

static json_t *play(call *call) {
    mlqd_solve_options options = mlqd_default_solve_options();
    options.solver = NULL;
    return play_on(call, &options);
}

static json_t *solve(call *call) {
    mlqd_solve_options options = mlqd_default_solve_options();
    options.megabytes = SOLVING_MEGABYTES;
    return input_text(call, "solver", &options.solver) &&
                   read_real(call->context, call->input, "seconds", 0.01, MAX_SOLVING_SECONDS,
                             &options.seconds)
               ? play_on(call, &options)
               : NULL;
}

static json_t *start(call *call) {
    mlqd_context *context = call->context;
    const mlqd_domain *domain = input_domain_of_kind(call, "baba");
    const char *from = DEFAULT_START;
    uint64_t seed = 0;
    int width = 0;
    int height = 0;
    owned_level level = {0};
    // The list of choices also keeps a request from naming a file.
    bool ok = domain && input_choice(call, "from", "blank, basic, random", &from) &&
              input_seed(call, &seed) &&
              read_whole(context, call->input, "width", 1, INT_MAX, &width) &&
              read_whole(context, call->input, "height", 1, INT_MAX, &height) &&
              make_starting_level(context, domain, from, width, height, seed, &level);
    json_t *answer =
        ok ? json_pack("{so}", "level", level_value(level.domain, level.genome)) : NULL;
    owned_level_close(&level);
    return answer;
}

static bool read_wish(void *options, mlqd_context *context, json_t *wish) {
    return add_wish(context, json_is_string(wish) ? json_string_value(wish) : "", options);
}

static json_t *evolve(call *call) {
    mlqd_context *context = call->context;
    mlqd_imitate_options options = mlqd_default_imitate_options();
    owned_level level;
    mlqd_imitation result;
    bool ok =
        input_level(call, input_domain_of_kind(call, "baba"), &level) &&
        input_seed(call, &options.seed) &&
        read_whole(context, call->input, "generations", 0, MAX_GENERATIONS, &options.generations) &&
        (!json_object_get(call->input, "want") ||
         read_each(context, call->input, "want", 0, 3 * MLQD_MECHANICS, read_wish, &options)) &&
        mlqd_imitate(context, level.domain, level.genome, &options, &result);
    json_t *card = ok ? level_card(call, level.domain, level.genome) : NULL;
    if (card) {
        json_object_update_new(
            card, json_pack("{sf si}", "fitness", result.fitness, "missing", result.missing));
    }
    owned_level_close(&level);
    return card;
}

static json_t *list_examples(call *call) {
    const mlqd_domain *domain = input_domain_of_kind(call, "baba");
    json_t *entries = domain ? shipped_examples(call->context) : NULL;
    json_t *cards = json_array();
    bool ok = entries != NULL;
    for (size_t i = 0; ok && i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        owned_level level;
        ok =
            level_from_json(call->context, domain, entry, "a shipped level", &level) &&
            json_array_append_new(cards, json_pack("{ss ss so}", "name", text_in(entry, "name"),
                                                   "solution", text_in(entry, "solution"), "level",
                                                   level_value(level.domain, level.genome))) == 0 &&
            add_picture(call, json_array_get(cards, i), level.domain, level.genome);
        owned_level_close(&level);
    }
    json_decref(entries);
    return keep_json_if(ok, json_pack("{so}", "levels", cards));
}

const route baba_routes[] = {
    {"POST", "baba/start", "domain, from, width, height, seed", start},
    {"GET", "baba/examples", "pictures", list_examples},
    {"POST", "baba/play", "domain, level, moves", play},
    {"POST", "baba/solve", "domain, level, moves, solver, seconds", solve, true},
    {"POST", "baba/evolve", "domain, level, want, generations, seed, pictures", evolve, true},
    {0}};
