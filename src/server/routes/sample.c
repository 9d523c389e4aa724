// New levels from a model.
#include "server/cards.h"

#include <math.h>
#include <unistd.h>

enum { MAX_SAMPLES = 1000, MAX_SAMPLED_TILES = 1 << 20, MAX_PICTURED = 100 };

static const double usual_tolerance = 0.02;

typedef struct order {
    call *call;
    known_model *model;
    mlqd_sample_options options;
    mlqd_target targets[MLQD_MAX_FEATURES];
    held_level fixed;
    held_level like;
    json_t *cards;
} order;

// A domain's model is the first of the user's own, or else the first that is shipped.
static bool choose_by_domain(order *order) {
    catalog *catalog = &order->call->bench->catalog;
    const known_domain *home = input_domain(order->call, NULL);
    for (known_model *each = catalog->models; each < catalog->models + catalog->model_count;
         each++) {
        if (each->home == home && (!order->model || order->model->is_shipped > each->is_shipped)) {
            order->model = each;
        }
    }
    return home && (order->model ||
                    REFUSE(order->call, HTTP_NOT_FOUND, "there is no model for %s", home->id));
}

static bool choose_model(order *order) {
    call *call = order->call;
    catalog *catalog = &call->bench->catalog;
    const char *id = "paper";
    if (json_object_get(call->input, "domain")) {
        return json_object_get(call->input, "model")
                   ? REFUSE(call, HTTP_BAD_REQUEST, "give \"model\" or \"domain\", not both")
                   : choose_by_domain(order);
    }
    if (!input_text(call, "model", &id)) {
        return false;
    }
    order->model = model_with_id(catalog, id);
    char choices[MESSAGE_CAPACITY / 2] = "";
    for (int i = 0; !order->model && i < catalog->model_count; i++) {
        add_line(choices, sizeof choices, "%s%s", i ? ", " : "", catalog->models[i].id);
    }
    return order->model ||
           REFUSE(call, HTTP_NOT_FOUND, "there is no model '%.64s'; choose from: %s", id, choices);
}

static bool read_targets(order *order) {
    call *call = order->call;
    json_t *targets = json_object_get(call->input, "targets");
    double tolerance = usual_tolerance;
    if (!read_real(call->context, call->input, "tolerance", 0, 1, &tolerance)) {
        return false;
    }
    bool ok =
        !targets || (json_is_object(targets) && json_object_size(targets) <= MLQD_MAX_FEATURES);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(ok ? targets : NULL, name, value) {
        double number = json_number_value(value);
        mlqd_target target = {name, number, number, json_is_number(value) ? tolerance : 0};
        ok &= json_is_number(value) || json_unpack(value, "[FF!]", &target.low, &target.high) == 0;
        order->targets[order->options.target_count++] = target;
    }
    order->options.targets = order->targets;
    return ok || REFUSE(call, HTTP_BAD_REQUEST,
                        "\"targets\" must give features a number or a range, as in "
                        "{\"wall_ratio\": [0.2, 0.3]}");
}

static bool read_guide(order *order, const char *key, held_level *held) {
    mlqd_context *context = order->call->context;
    const mlqd_domain *domain = mlqd_model_domain(order->model->model);
    json_t *value = json_object_get(order->call->input, key);
    level_reader reader = {context, domain, .sizes = SIZES_EXACT,
                           .of_templates = held == &order->fixed};
    return !value ||
           (check_has_tiles(context, domain, key) && hold_level(held, reader, value, key));
}

// With no seed, each call gives other levels. The one chosen is small enough for JavaScript.
static bool read_options(order *order) {
    mlqd_context *context = order->call->context;
    const json_t *input = order->call->input;
    mlqd_sample_options *options = &order->options;
    uint32_t any_seed = 0;
    options->seed = getentropy(&any_seed, sizeof any_seed) == 0 ? any_seed : 0;
    double size = (double)mlqd_level_size(mlqd_model_domain(order->model->model));
    int most = json_is_true(json_object_get(input, "pictures")) ? MAX_PICTURED : MAX_SAMPLES;
    int count = 1;
    bool ok =
        read_whole(context, input, "count", 1, (int)fmin(most, MAX_SAMPLED_TILES / size), &count) &&
        input_seed(order->call, &options->seed) &&
        read_real(context, input, "top_p", 0, 1, &options->top_p) &&
        read_real(context, input, "temperature", 0.001, 1000, &options->temperature) &&
        read_real(context, input, "change", 0, 1, &options->change) &&
        read_flag(context, input, "unique", &options->unique);
    options->count = count;
    return ok;
}

static bool add_cards(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    const order *order = user;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        json_t *card = level_card(order->call, domain, levels + i * domain->genome_size);
        ok = card && json_array_append_new(order->cards, card) == 0;
    }
    return ok;
}

static json_t *sample(call *call) {
    order order = {call, .options = mlqd_default_sample_options(), .cards = json_array()};
    bool ok = choose_model(&order) && read_options(&order) && read_targets(&order) &&
              read_guide(&order, "template", &order.fixed) &&
              read_guide(&order, "like", &order.like) &&
              read_flag(call->context, call->input, "pictures", &(bool){0});
    order.options.fixed = order.fixed.genome;
    order.options.like = order.like.genome;
    order.options.on_levels = add_cards;
    order.options.user = &order;
    mlqd_yield yield = {0};
    ok = ok && sample_known_model(order.model, call->context, &order.options, &yield);
    release_level(&order.fixed);
    release_level(&order.like);
    return answer_if(ok,
                     json_pack("{sI sI so}", "seed", (json_int_t)order.options.seed, "off_target",
                               (json_int_t)yield.off_target, "levels", order.cards));
}

#define SAMPLE_KEYS                                                                                \
    "model, domain, count, seed, top_p, temperature, unique, targets, tolerance, template, like, " \
    "change, "                                                                                     \
    "pictures"

const route sample_routes[] = {{"GET", "sample", SAMPLE_KEYS, sample, true},
                               {"POST", "sample", SAMPLE_KEYS, sample, true},
                               {0}};
