// Playing, solving and evolving Baba levels. A game in progress is just a level and its moves.
#include "domain/baba/baba.h"
#include "domain/baba/solver.h"
#include "io/level_files.h"
#include "io/shipped.h"
#include "server/cards.h"

#include <stdlib.h>

enum { MAX_SOLVING_SECONDS = 300, SOLVING_MEGABYTES = 256, MAX_GENERATIONS = 100000 };

static json_t *list_pieces_after(const held_level *held, const char *moves) {
    board board;
    board_open(&board, view_of(held->domain, held->genome));
    play_moves(&board, moves);
    json_t *pieces = json_array();
    for (int id = 1; id <= board.piece_count; id++) {
        piece at = board.pieces[id];
        if (at.cell != NOWHERE) {
            json_array_append_new(
                pieces, json_pack("{si ss# si si}", "id", id, "glyph", &baba_kinds[at.kind].glyph,
                                  1, "x", at.cell % board.width, "y", at.cell / board.width));
        }
    }
    return pieces;
}

static json_t *play_on(call *call, mlqd_solve_options *options) {
    held_level held;
    mlqd_solution game;
    json_t *answer = NULL;
    if (hold_input_level(&held, call, input_domain_of_kind(call, &baba_ops)) &&
        input_text(call, "moves", &options->moves) &&
        mlqd_solve(call->context, held.domain, held.genome, options, &game)) {
        answer = json_pack("{sb ss ss so so so so so}", "won", game.outcome == MLQD_WON, "outcome",
                           outcome_text(game.outcome), "moves", game.moves, "start_rules",
                           json_lines(game.start_rules), "end_rules", json_lines(game.end_rules),
                           "start", mechanic_names(game.start_mechanics), "end",
                           mechanic_names(game.end_mechanics), "pieces",
                           list_pieces_after(&held, game.moves));
    }
    release_level(&held);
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
    const mlqd_domain *like = input_domain_of_kind(call, &baba_ops);
    const char *from = "basic";
    uint64_t seed = 0;
    int width = like ? like->width : 0;
    int height = like ? like->height : 0;
    bool ok = like && input_choice(call, "from", "blank, basic, random", &from) &&
              input_seed(call, &seed) &&
              read_whole(context, call->input, "width", MIN_BABA_SIDE, MAX_BABA_SIDE, &width) &&
              read_whole(context, call->input, "height", MIN_BABA_SIDE, MAX_BABA_SIDE, &height);
    mlqd_domain *domain = ok ? domain_for_grid(context, like, width, height) : NULL;
    if (!domain) {
        return NULL;
    }
    uint8_t level[MAX_BOARD_CELLS];
    random_stream random = random_open(seed, RANDOM_DOMAIN, 0);
    find_starting_point(from)(domain, level, &random);
    json_t *answer = json_pack("{so}", "level", level_value(domain, level));
    mlqd_domain_destroy(domain);
    return answer;
}

static bool read_wish(void *options, mlqd_context *context, json_t *wish) {
    return add_wish(context, json_is_string(wish) ? json_string_value(wish) : "", options);
}

static json_t *evolve(call *call) {
    mlqd_context *context = call->context;
    mlqd_imitate_options options = mlqd_default_imitate_options();
    held_level held;
    mlqd_imitation result;
    bool ok =
        hold_input_level(&held, call, input_domain_of_kind(call, &baba_ops)) &&
        input_seed(call, &options.seed) &&
        read_whole(context, call->input, "generations", 0, MAX_GENERATIONS, &options.generations) &&
        (!json_object_get(call->input, "want") ||
         read_each(context, call->input, "want", 0, 3 * MLQD_MECHANICS, read_wish, &options)) &&
        mlqd_imitate(context, held.domain, held.genome, &options, &result);
    json_t *card = ok ? level_card(call, held.domain, held.genome) : NULL;
    if (card) {
        json_object_update_new(
            card, json_pack("{sf si}", "fitness", result.fitness, "missing", result.missing));
    }
    release_level(&held);
    return card;
}

typedef struct example_list {
    call *call;
    json_t *cards;
} example_list;

static bool add_example(void *user, const level_batch *batch) {
    const example_list *list = user;
    json_t *card = json_pack("{ss ss so}", "name", text_in(batch->entry, "name"), "solution",
                             text_in(batch->entry, "solution"), "level",
                             level_value(batch->domain, batch->levels));
    return json_array_append_new(list->cards, card) == 0 &&
           add_picture(list->call, card, batch->domain, batch->levels);
}

static json_t *list_examples(call *call) {
    char *path = find_shipped(call->context, "data/levels", "baba", ".json");
    example_list list = {call, json_array()};
    level_reader reader = {call->context, .on_batch = add_example, .user = &list};
    bool ok = !path || read_levels(&reader, path);
    free(path);
    return answer_if(ok, json_pack("{so}", "levels", list.cards));
}

const route baba_routes[] = {
    {"POST", "baba/start", "domain, from, width, height, seed", start},
    {"GET", "baba/examples", "pictures", list_examples},
    {"POST", "baba/play", "domain, level, moves", play},
    {"POST", "baba/solve", "domain, level, moves, solver, seconds", solve, true},
    {"POST", "baba/evolve", "domain, level, want, generations, seed, pictures", evolve, true},
    {0}};
