// Runs a study's trials. Each stage saves its figures as it ends, so a study that was stopped
// carries on with the first stage whose figures are missing.
#include "study/study.h"

#include "base/atomic_file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/path.h"
#include "base/team.h"
#include "io/whole_file.h"

#include <math.h>
#include <stdlib.h>

const char *const algorithm_names[ALGORITHMS] = {"fi-cpa", "fins", "fi-random"};

enum { RECORD, DATA, MODEL, CHECKPOINT, SAMPLES, CONSTRAINED_SAMPLES, FILES };

// Widths of 4, 16, 64 and 256, for the model and its feed-forward block; 1 or 2 layers and heads.
enum { GRID_SIZE = 4 * 4 * 2 * 2 };

typedef struct trial {
    mlqd_context *context;
    study options; // The study's options, with this trial's seeds and shape.
    json_t *record;
    char *paths[FILES];
} trial;

bool load_json(mlqd_context *context, const char *path, json_t **object) {
    bool exists = path_exists(path);
    *object = exists ? read_json_file(context, path, 1 << 20) : NULL;
    return !exists || json_is_object(*object) ||
           (*object && FAIL_WITH(context, MLQD_BAD_INPUT, "%s: it must hold a JSON object", path));
}

char *trial_path(mlqd_context *context, const study *study, const json_t *record,
                 const char *file) {
    return format_text(context, "%s/%s/%s", study->folder, text_in(record, "trial"), file);
}

// Adds the figures to the trial's record, saves it, and frees them.
static bool record_figures(trial *trial, json_t *figures) {
    json_object_update_new(trial->record, figures);
    return save_json(trial->context, trial->paths[RECORD], trial->record);
}

static json_t *yield_figures(const char *ratio, const char *seconds, const mlqd_yield *yield) {
    double feasible = (double)yield->feasible;
    return json_pack("{so so}", ratio, json_figure(feasible / (double)yield->generated), seconds,
                     json_figure(1e6 * yield->seconds / feasible));
}

static bool evolve(trial *trial) {
    mlqd_yield yield;
    trial->options.evolve.path = trial->paths[DATA];
    return mlqd_evolve(trial->context, trial->options.domain, &trial->options.evolve, &yield) &&
           record_figures(trial, yield_figures("data_feasibility", "data_seconds", &yield));
}

// A model that fails in this way is a result too, and must not hold up the study.
static bool tolerate(trial *trial, mlqd_status status, const char *note) {
    bool expected = trial->context->status == status;
    if (expected) {
        report_note(trial->context, "%s", note);
    }
    return expected;
}

// The training time is the number of maps over this call's rate, so that it covers the whole of a
// resumed run too. It is unknown if no step was left to do.
static bool train(trial *trial) {
    mlqd_train_result result;
    trial->options.train.resume =
        path_exists(trial->paths[CHECKPOINT]) || path_exists(trial->paths[MODEL]);
    return (mlqd_train(trial->context, trial->paths[DATA], trial->paths[MODEL],
                       &trial->options.train, &result) ||
            tolerate(trial, MLQD_DIVERGED,
                     "this model's loss diverged; its best epoch counts, if it has one")) &&
           record_figures(
               trial,
               json_pack("{so sI so}", "validation_loss", json_figure(result.validation_loss),
                         "parameters", (json_int_t)result.parameters, "training_seconds",
                         json_figure((double)result.maps_trained / result.maps_per_second)));
}

static bool sample(trial *trial, int file, const char *ratio, const char *seconds) {
    mlqd_yield yield = {0};
    bool ok = true;
    // A finished trial may have been cleared of its large files before this stage existed.
    bool cleared = file == CONSTRAINED_SAMPLES &&
                   !(path_exists(trial->paths[MODEL]) && path_exists(trial->paths[DATA]));
    if (!cleared && !isnan(number_in(trial->record, "validation_loss"))) {
        trial->options.sample.path = trial->paths[file];
        trial->options.sample.unconstrained = file == SAMPLES;
        mlqd_model *model = mlqd_model_load(trial->context, trial->paths[MODEL]);
        ok = (model && mlqd_sample(trial->context, model, &trial->options.sample, &yield)) ||
             tolerate(trial, MLQD_TOO_INFEASIBLE,
                      "this model made too few feasible levels to measure");
        mlqd_model_destroy(model);
    }
    return ok && record_figures(trial, yield_figures(ratio, seconds, &yield));
}

static bool sample_plainly(trial *trial) {
    return sample(trial, SAMPLES, "model_feasibility", "model_seconds");
}

static bool sample_constrained(trial *trial) {
    return sample(trial, CONSTRAINED_SAMPLES, "constrained_feasibility", "constrained_seconds");
}

// Where there are no samples, their figures are null.
static bool measure(trial *trial) {
    bool sampled = trial->options.mode == STUDY_FULL && path_exists(trial->paths[SAMPLES]);
    mlqd_metrics m;
    if (!mlqd_eval(trial->context, trial->paths[sampled ? SAMPLES : DATA], trial->paths[DATA],
                   &trial->options.eval, &m)) {
        return false;
    }
    const struct {
        const char *key;
        double value;
    } of_model[] = {
        {"model_hypervolume", m.hypervolume}, {"model_uniformity", m.uniformity},
        {"unseen", m.unseen_ratio},           {"unique", m.unique_ratio},
        {"similarity", m.similarity},         {"similarity_ceiling", m.similarity_ceiling}};
    json_t *figures = json_pack("{so so}", "data_hypervolume", json_figure(m.train_hypervolume),
                                "data_uniformity", json_figure(m.train_uniformity));
    for (size_t i = 0; trial->options.mode == STUDY_FULL && i < COUNT_OF(of_model); i++) {
        json_object_set_new(figures, of_model[i].key,
                            json_figure(sampled ? of_model[i].value : NAN));
    }
    return record_figures(trial, figures);
}

static bool measure_constrained(trial *trial) {
    const char *path = trial->paths[CONSTRAINED_SAMPLES];
    mlqd_metrics m = {.unseen_ratio = NAN,
                      .unique_ratio = NAN,
                      .similarity = NAN,
                      .hypervolume = NAN,
                      .uniformity = NAN};
    return (!path_exists(path) ||
            mlqd_eval(trial->context, path, trial->paths[DATA], &trial->options.eval, &m)) &&
           record_figures(trial, json_pack("{so so so so so}", "constrained_unseen",
                                           json_figure(m.unseen_ratio), "constrained_unique",
                                           json_figure(m.unique_ratio), "constrained_similarity",
                                           json_figure(m.similarity), "constrained_hypervolume",
                                           json_figure(m.hypervolume), "constrained_uniformity",
                                           json_figure(m.uniformity)));
}

typedef struct stage {
    const char *gives; // A key of the record, which shows that the stage is done.
    bool (*run)(trial *trial);
} stage;

static const stage full_stages[] = {{"data_feasibility", evolve},
                                    {"validation_loss", train},
                                    {"model_feasibility", sample_plainly},
                                    {"similarity", measure},
                                    {"constrained_feasibility", sample_constrained},
                                    {"constrained_similarity", measure_constrained},
                                    {0}};
static const stage search_stages[] = {
    {"data_feasibility", evolve}, {"data_uniformity", measure}, {0}};
static const stage dataset_stages[] = {{"data_feasibility", evolve}, {0}};
static const stage shape_stages[] = {{"validation_loss", train}, {0}};

static bool name_files(trial *trial, bool shares_data) {
    static const char *const names[FILES] = {
        [RECORD] = "result.json", [DATA] = "data.h5",
        [MODEL] = "model.h5",     [CHECKPOINT] = "model.h5.checkpoint",
        [SAMPLES] = "samples.h5", [CONSTRAINED_SAMPLES] = "constrained.h5"};
    for (int i = 0; i < FILES; i++) {
        trial->paths[i] =
            i == DATA && shares_data
                ? format_text(trial->context, "%s/%s-0/%s", trial->options.folder,
                              algorithm_names[0], names[i])
                : trial_path(trial->context, &trial->options, trial->record, names[i]);
        if (!trial->paths[i]) {
            return false;
        }
    }
    return true;
}

// Adds to a record that names the trial, from its folder and then by running the stages left.
static bool run_trial(mlqd_context *context, study options, const stage *stages, json_t *record) {
    trial trial = {context, options, record};
    json_t *stored = NULL;
    bool ok = name_files(&trial, stages == shape_stages) &&
              make_parent_folders(context, trial.paths[RECORD]) &&
              load_json(context, trial.paths[RECORD], &stored);
    json_object_update_missing(record, stored);
    json_decref(stored);
    for (bool announced = false; ok && stages->run; stages++) {
        if (!json_object_get(record, stages->gives)) {
            if (!announced) {
                report_note(context, "trial %s", text_in(record, "trial"));
            }
            announced = true;
            ok = stages->run(&trial);
        }
    }
    for (int i = 0; i < FILES; i++) {
        free(trial.paths[i]);
    }
    return ok;
}

static json_t *plan_run(study *options, int index) {
    int run = index / ALGORITHMS;
    const char *algorithm = options->evolve.algorithm = algorithm_names[index % ALGORITHMS];
    options->evolve.seed = options->train.seed = options->sample.seed = options->eval.seed =
        (options->evolve.seed + run) & INT64_MAX;
    return json_pack("{so ss si}", "trial", json_sprintf("%s-%d", algorithm, run), "algorithm",
                     algorithm, "run", run);
}

static json_t *plan_shape(study *options, int index) {
    mlqd_train_options *shape = &options->train;
    shape->dim = 4 << 2 * (index / 16);
    shape->ffn = 4 << 2 * (index / 4 % 4);
    shape->layers = 1 + index / 2 % 2;
    shape->heads = 1 + index % 2;
    return json_pack(
        "{so si si si si}", "trial",
        json_sprintf("shape-%d-%d-%d-%d", shape->dim, shape->ffn, shape->layers, shape->heads),
        "dim", shape->dim, "ffn", shape->ffn, "layers", shape->layers, "heads", shape->heads);
}

// Each member runs its share alone. Once all have, each reads the records of the others.
static bool share_out(mlqd_context *context, const study *study, int count,
                      json_t *plan(struct study *, int), const stage *stages, json_t *records) {
    const team team = leave_team(context);
    bool ok = true;
    for (int pass = 0; ok && pass < 2; pass++) {
        for (int index = 0; ok && index < count; index++) {
            // The shift keeps a member from getting the same algorithm in every round.
            int turn = team.size % ALGORITHMS ? 0 : index / team.size;
            if (!pass && (index + turn) % team.size != team.rank) {
                continue;
            }
            struct study options = *study;
            json_t *record = plan(&options, index);
            ok = run_trial(context, options, stages, record);
            if (pass) {
                json_array_append(records, record);
            }
            json_decref(record);
        }
        if (ok) {
            team_meet(&team);
        }
    }
    context->team = team;
    return ok;
}

json_t *run_trials(mlqd_context *context, const study *study) {
    json_t *records = json_array();
    bool ok = study->mode == STUDY_GRID
                  ? share_out(context, study, 1, plan_run, dataset_stages, NULL) &&
                        share_out(context, study, GRID_SIZE, plan_shape, shape_stages, records)
                  : share_out(context, study, study->runs * ALGORITHMS, plan_run,
                              study->mode == STUDY_FULL ? full_stages : search_stages, records);
    return keep_json_if(ok, records);
}
