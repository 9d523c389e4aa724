// The route that draws new levels from a model.
#include "base/choices.h"
#include "server/cards.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_SAMPLES = 1000, MAX_SAMPLED_TILES = 1 << 20, MAX_PICTURED = 100 };

typedef struct sample_call {
    call *call;
    known_model *model;
    mlqd_sample_options options;
    mlqd_target targets[MLQD_MAX_FEATURES];
    owned_level template_level;
    owned_level like;
    json_t *cards;
} sample_call;

// Returns the shipped model that mlqd_find_model picks, or NULL if the catalog lacks it.
static known_model *shipped_model_for(const sample_call *request, const known_domain *home) {
    mlqd_context unheard = *request->call->context;
    mlqd_set_domain(&unheard, home->domain);
    char *path = mlqd_find_model(&unheard, &request->options);
    known_model *model =
        path ? model_of_domain(&request->call->workbench->catalog, home, path) : NULL;
    free(path);
    return model;
}

static bool choose_model(sample_call *request) {
    call *call = request->call;
    catalog *catalog = &call->workbench->catalog;
    bool names_domain = json_object_get(call->input, "domain");
    if (!json_object_get(call->input, "model")) {
        // Naming a domain is the way to reach the user's own model for it.
        const known_domain *home = names_domain ? input_domain(call, NULL) : &catalog->domains[0];
        known_model *own = names_domain ? model_of_domain(catalog, home, NULL) : NULL;
        request->model = own || !home ? own : shipped_model_for(request, home);
        return request->model ||
               (home && REFUSE(call, HTTP_NOT_FOUND, "there is no model for %s", home->id));
    }
    if (names_domain) {
        return REFUSE(call, HTTP_BAD_REQUEST, "give \"model\" or \"domain\", not both");
    }
    const char *id = NULL;
    if (!input_text(call, "model", &id)) {
        return false;
    }
    request->model = model_with_id(catalog, id);
    char choices[CHOICES_CAPACITY] = "";
    for (int i = 0; !request->model && i < catalog->model_count; i++) {
        add_choice(choices, catalog->models[i].id);
    }
    return request->model ||
           REFUSE(call, HTTP_NOT_FOUND, "there is no model '%.64s'; choose from: %s", id, choices);
}

static bool read_targets(sample_call *request) {
    call *call = request->call;
    json_t *targets = json_object_get(call->input, "targets");
    double tolerance = mlqd_target_at(NULL, 0).tolerance;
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
        request->targets[request->options.target_count++] = target;
    }
    request->options.targets = request->targets;
    return ok || REFUSE(call, HTTP_BAD_REQUEST,
                        "\"targets\" must give features a number or a range, as in "
                        "{\"wall_ratio\": [0.2, 0.3]}");
}

// Reads "template" or "like", if the input has it.
static bool read_tiles(const sample_call *request, const char *key, owned_level *level) {
    json_t *value = json_object_get(request->call->input, key);
    return !value || read_template(request->call->context, mlqd_model_domain(request->model->model),
                                   value, key, level);
}

// With no seed, each call gives other levels. The seed that is then drawn has 32 bits, so that
// JavaScript can read it exactly.
static bool read_options(sample_call *request) {
    mlqd_context *context = request->call->context;
    const json_t *input = request->call->input;
    mlqd_sample_options *options = &request->options;
    uint32_t any_seed = 0;
    options->seed = getentropy(&any_seed, sizeof any_seed) == 0 ? any_seed : 0;
    double size = (double)mlqd_level_size(mlqd_model_domain(request->model->model));
    int most = json_is_true(json_object_get(input, "pictures")) ? MAX_PICTURED : MAX_SAMPLES;
    int count = 1;
    bool spread = false;
    bool ok =
        read_whole(context, input, "count", 1, (int)fmin(most, MAX_SAMPLED_TILES / size), &count) &&
        input_seed(request->call, &options->seed) &&
        read_real(context, input, "top_p", 0, 1, &options->top_p) &&
        read_real(context, input, "temperature", 0.001, 1000, &options->temperature) &&
        read_real(context, input, "change", 0, 1, &options->change) &&
        read_flag(context, input, "unique", &options->unique) &&
        read_flag(context, input, "spread", &spread);
    options->spread = spread;
    options->count = count;
    return ok;
}

static bool add_cards(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    const sample_call *request = user;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        json_t *card = level_card(request->call, domain, levels + i * mlqd_level_size(domain));
        ok = card && json_array_append_new(request->cards, card) == 0;
    }
    return ok;
}

static json_t *sample(call *call) {
    sample_call request = {call, .options = mlqd_default_sample_options(), .cards = json_array()};
    bool ok = read_targets(&request) && choose_model(&request) && read_options(&request) &&
              read_tiles(&request, "template", &request.template_level) &&
              read_tiles(&request, "like", &request.like) &&
              read_flag(call->context, call->input, "pictures", &(bool){0});
    request.options.fixed = request.template_level.genome;
    request.options.like = request.like.genome;
    request.options.on_levels = add_cards;
    request.options.user = &request;
    mlqd_yield yield = {0};
    ok = ok && sample_known_model(request.model, call->context, &request.options, &yield);
    owned_level_close(&request.template_level);
    owned_level_close(&request.like);
    return keep_json_if(ok, json_pack("{sI sI so}", "seed", (json_int_t)request.options.seed,
                                      "off_target", (json_int_t)yield.off_target, "levels",
                                      request.cards));
}

#define SAMPLE_KEYS                                                                                \
    "model, domain, count, seed, top_p, temperature, unique, targets, tolerance, template, like, " \
    "change, spread, pictures"

const route sample_routes[] = {{"GET", "sample", SAMPLE_KEYS, sample, true},
                               {"POST", "sample", SAMPLE_KEYS, sample, true},
                               {0}};
