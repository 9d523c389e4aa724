// The whole pipeline in one folder.
#include "api/run.h"

#include "api/position.h"
#include "api/request.h"
#include "api/results.h"
#include "base/atomic_file.h"
#include "base/numbers.h"
#include "base/path.h"

#include <stdlib.h>

mlqd_run_options mlqd_default_run_options(void) {
    mlqd_run_options options = {.folder = "mlqd-run"};
    mlqd_apply_preset(&(mlqd_context){0}, NULL, &options);
    return options;
}

bool name_run_files(mlqd_context *context, const char *folder, run_paths paths) {
    static const char *const names[RUN_FILES] = {[RUN_CHOICES] = "run.json",
                                                 [RUN_DATA] = "data.h5",
                                                 [RUN_MODEL] = "model.h5",
                                                 [RUN_SAMPLES] = "samples.h5",
                                                 [RUN_SHEET] = "samples.png",
                                                 [RUN_METRICS_TEXT] = "metrics.txt",
                                                 [RUN_METRICS_JSON] = "metrics.json",
                                                 [RUN_METRICS_CSV] = "metrics.csv",
                                                 [RUN_REPORT] = "report.html"};
    bool ok = (folder && *folder) || FAIL_WITH(context, MLQD_BAD_OPTION, "a run needs a folder");
    for (int i = 0; ok && i < RUN_FILES; i++) {
        ok = snprintf(paths[i], PATH_MAX, "%s/%s", folder, names[i]) < PATH_MAX ||
             FAIL_WITH(context, MLQD_BAD_OPTION, "the folder's name is too long");
    }
    return ok;
}

bool mlqd_recall_run_options(mlqd_context *context, mlqd_run_options *options) {
    run_paths paths;
    if (!name_run_files(context, options->folder, paths)) {
        return false;
    }
    json_t *choices = json_load_file(paths[RUN_CHOICES], 0, NULL);
    json_int_t samples = 0;
    int is_paper = 0;
    if (json_unpack(choices, "{sb sI}", "paper_preset", &is_paper, "samples", &samples) == 0) {
        // A folder that names no preset was made before there were more than two.
        const char *preset = json_string_value(json_object_get(choices, "preset"));
        if (!mlqd_apply_preset(context, preset ? preset : is_paper ? "paper" : "small", options)) {
            json_decref(choices);
            return FAIL_AT(context, "%s", paths[RUN_CHOICES]);
        }
        options->sample.count = (uint64_t)samples;
        // A folder that does not say was made before constrained decoding existed.
        options->sample.unconstrained = !json_is_false(json_object_get(choices, "unconstrained"));
    }
    json_decref(choices);
    options->train.seed = options->seed;
    bool ok = mlqd_recall_train_options(context, paths[RUN_MODEL], &options->train);
    options->seed = options->train.seed;
    options->train.resume = true;
    return ok;
}

static bool save_choices(mlqd_context *context, const char *path, const mlqd_run_options *options) {
    json_t *choices =
        json_pack("{ss* sb sI sb}", "preset", options->preset, "paper_preset",
                  is_preset(options, "paper"), "samples", (json_int_t)options->sample.count,
                  "unconstrained", options->sample.unconstrained);
    bool ok = make_parent_folders(context, path) && save_json(context, path, choices);
    json_decref(choices);
    return ok;
}

bool settle_run_options(mlqd_context *context, mlqd_run_options *options) {
    options->evolve.seed = options->train.seed = options->sample.seed = options->eval.seed =
        options->seed;
    options->sample.precision = options->train.precision;
    return check_range(context, "samples", (double)options->sample.count, 1, MLQD_MAX_LEVELS) &&
           check_range(context, "count", (double)options->evolve.count, 1, MLQD_MAX_LEVELS) &&
           check_range(context, "reruns", options->eval.reruns, 1, MAX_RERUNS) &&
           check_sample_options(context, &options->sample) &&
           mlqd_check_train_options(context, &options->train);
}

json_t *run_json(const mlqd_run_options *options, const mlqd_run_result *result) {
    return json_pack("{ss? so* so so so}", "preset", options->preset, "evolve",
                     result->evolve.generated ? yield_json(&result->evolve) : NULL, "train",
                     training_json(&result->train), "sample", yield_json(&result->sample), "eval",
                     metrics_json(&result->eval));
}

static bool save_metrics(mlqd_context *context, run_paths paths, const mlqd_run_options *options,
                         const mlqd_run_result *result, const json_t *position) {
    const json_t *warnings = json_object_get(position, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        report_note(context, "lopsided: %s", json_string_value(json_array_get(warnings, i)));
    }
    char *table = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&table, &size);
    if (stream) {
        print_metrics(stream, &result->eval);
        print_position(stream, position);
        fclose(stream);
    }
    json_t *all = run_json(options, result);
    bool ok = save_text(context, paths[RUN_METRICS_TEXT], table, "") &&
              save_json(context, paths[RUN_METRICS_JSON], all) &&
              save_metrics_csv(context, paths[RUN_METRICS_CSV], &result->eval);
    json_decref(all);
    free(table);
    return ok;
}

static bool run_stage_in(mlqd_context *context, run_stage stage, run_paths paths,
                         mlqd_run_options *options, mlqd_run_result *result) {
    bool ok = false;
    if (stage == STAGE_EVOLVE) {
        options->evolve.path = paths[RUN_DATA];
        mlqd_domain *usual = context->domain ? NULL : mlqd_domain_create(context, NULL);
        const mlqd_domain *domain = usual ? usual : context->domain;
        ok = (options->train.resume && path_exists(paths[RUN_DATA])) ||
             (domain && mlqd_evolve(context, domain, &options->evolve, &result->evolve));
        mlqd_domain_destroy(usual);
    } else if (stage == STAGE_TRAIN) {
        ok =
            mlqd_train(context, paths[RUN_DATA], paths[RUN_MODEL], &options->train, &result->train);
    } else if (stage == STAGE_SAMPLE) {
        options->sample.path = paths[RUN_SAMPLES];
        mlqd_model *model = mlqd_model_load(context, paths[RUN_MODEL]);
        ok = model && mlqd_sample(context, model, &options->sample, &result->sample);
        mlqd_model_destroy(model);
    } else {
        json_t *position = NULL;
        ok = evaluate_files(context, paths[RUN_SAMPLES], paths[RUN_DATA], &options->eval,
                            &result->eval, &position) &&
             save_metrics(context, paths, options, result, position);
        json_decref(position);
    }
    return ok;
}

bool run_pipeline(mlqd_context *context, const mlqd_run_options *options, mlqd_run_result *result,
                  stage_listener *on_stage, void *user) {
    static const run_stage stages[] = {STAGE_EVOLVE, STAGE_TRAIN, STAGE_SAMPLE, STAGE_EVAL};
    clear_error(context);
    *result = (mlqd_run_result){0};
    mlqd_run_options settled = *options;
    run_paths paths;
    bool ok = name_run_files(context, options->folder, paths) &&
              settle_run_options(context, &settled) &&
              save_choices(context, paths[RUN_CHOICES], &settled);
    for (size_t i = 0; ok && i < COUNT_OF(stages); i++) {
        if (on_stage) {
            on_stage(user, stages[i], result);
        }
        ok = run_stage_in(context, stages[i], paths, &settled, result);
    }
    return ok;
}

bool mlqd_run(mlqd_context *context, const mlqd_run_options *options, mlqd_run_result *result) {
    return run_pipeline(context, options, result, NULL, NULL);
}
