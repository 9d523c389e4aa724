// Making a new game: reading the user's files, checking a definition, and training its model.
#include "api/games.h"
#include "api/domains.h"
#include "api/run.h"
#include "base/atomic_file.h"
#include "base/memory.h"
#include "report/previews.h"
#include "server/cards.h"
#include "server/scratch.h"

#include <stdlib.h>
#include <string.h>

// A run's last two stages only have to show that the model delivers.
enum { FEWEST_LEVELS = 100, MOST_LEVELS = 1000000, TRIAL_SAMPLES = 16 };

static mlqd_domain *input_definition(call *call) {
    return require(call, "definition")
               ? domain_without_files(call->context, json_object_get(call->input, "definition"))
               : NULL;
}

// Tiled's formats are left out, because a map may name other files.
static json_t *read_file(call *call) {
    const char *text = "";
    const char *format = "txt";
    const bool has_definition = json_object_get(call->input, "definition");
    const bool has_domain = json_object_get(call->input, "domain");
    mlqd_domain *own = has_definition ? input_definition(call) : NULL;
    const known_domain *known = has_domain && !has_definition ? input_domain(call, NULL) : NULL;
    bool ok = (own || known || !(has_definition || has_domain)) && require(call, "text") &&
              input_text(call, "text", &text) &&
              input_choice(call, "format", "txt, csv, json, jsonl", &format);
    char name[16];
    snprintf(name, sizeof name, "levels.%s", ok ? format : "");
    char *path = ok ? scratch_open(call->context, name) : NULL;
    json_t *answer =
        path && save_text(call->context, path, text, "")
            ? definition_with_examples(call->context, known ? known->domain : own, path)
            : NULL;
    scratch_close(call->context, path);
    mlqd_domain_destroy(own);
    return answer;
}

static json_t *check_game(call *call) {
    mlqd_domain *domain = input_definition(call);
    const bool has_level = json_object_get(call->input, "level");
    owned_level level = {0};
    bool ok =
        domain && (!has_level || any_size_from_json(call->context, domain,
                                                    json_object_get(call->input, "level"), &level));
    json_t *answer =
        ok ? json_pack("{so so so*}", "domain", describe_domain(domain, domain_name(domain)),
                       "contradiction", contradiction_json(call->context, domain), "card",
                       has_level ? judged_card(call, level.domain, level.genome) : NULL)
           : NULL;
    owned_level_close(&level);
    mlqd_domain_destroy(domain);
    return answer;
}

static const known_model *run_in_scratch(call *call, const mlqd_domain *domain,
                                         mlqd_run_options *options) {
    mlqd_context *context = call->context;
    char name[ID_CAPACITY];
    snprintf(name, sizeof name, "%s.h5", domain_name(domain));
    char *path = scratch_open(context, name);
    char *folder = path ? format_text(context, "%s.run", path) : NULL;
    options->folder = folder;
    run_paths paths;
    bool ok = folder && name_run_files(context, folder, paths) &&
              mlqd_run(context, options, &(mlqd_run_result){0}) &&
              (rename(paths[RUN_MODEL], path) == 0 ||
               FAIL_WITH(context, MLQD_SYSTEM_ERROR, "%s: cannot write it", name));
    const known_model *known =
        ok ? catalog_add_trained(&call->workbench->catalog, context, path) : NULL;
    if (context->status == MLQD_CANCELLED) {
        set_error(context, MLQD_CANCELLED, "the training was cancelled");
    }
    free(folder);
    scratch_close(context, path);
    return known;
}

static json_t *train_game(call *call) {
    mlqd_context *context = call->context;
    catalog *catalog = &call->workbench->catalog;
    mlqd_domain *domain = input_definition(call);
    mlqd_set_domain(context, domain);
    mlqd_run_options options = mlqd_default_run_options();
    int levels = 0;
    bool ok =
        domain && mlqd_apply_preset(context, NULL, &options) && input_seed(call, &options.seed) &&
        read_whole(context, call->input, "levels", FEWEST_LEVELS, MOST_LEVELS, &levels) &&
        check_range(context, "the number of models", catalog->model_count + 1, 1, MAX_MODELS) &&
        (!atomic_exchange(&catalog->is_training, true) ||
         REFUSE(call, HTTP_BUSY, "another model is being trained; wait for it, or cancel it"));
    options.evolve.count = levels ? (uint64_t)levels : options.evolve.count;
    options.sample.count = TRIAL_SAMPLES;
    options.eval.reruns = 1;
    const known_model *known = ok ? run_in_scratch(call, domain, &options) : NULL;
    if (ok) {
        catalog->is_training = false;
    }
    mlqd_set_domain(context, NULL);
    mlqd_domain_destroy(domain);
    return known ? json_pack("{ss ss}", "model", known->id, "domain", known->home->id) : NULL;
}

static json_t *download_model(call *call) {
    const known_model *known = model_with_id(&call->workbench->catalog, call->id);
    download *result = &call->download;
    bool ok = (known && known->file) ||
              REFUSE(call, HTTP_NOT_FOUND, "no model '%s' has been trained here", call->id);
    result->bytes = ok ? allocate(call->context, known->file_size, 1) : NULL;
    if (result->bytes) {
        snprintf(result->name, sizeof result->name, "%s.h5", domain_name(known->home->domain));
        memcpy(result->bytes, known->file, known->file_size);
        result->size = known->file_size;
    }
    return keep_json_if(result->bytes, json_null());
}

const route game_routes[] = {{"POST", "read", "text, format, domain, definition", read_file},
                             {"POST", "check", "definition, level", check_game},
                             {"POST", "models", "definition, levels, seed", train_game, true},
                             {"GET", "models/*/file", "", download_model},
                             {0}};
