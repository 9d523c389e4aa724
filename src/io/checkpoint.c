#include "io/checkpoint.h"

#include "base/choices.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "io/h5_array.h"
#include "io/h5_attributes.h"
#include "io/model_file.h"
#include "model/backend.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { HISTORY_COLUMNS = sizeof(validation_record) / sizeof(double), MAX_HISTORY = 1 << 24 };

static_assert(HISTORY_COLUMNS == 3, "/history stores each validation_record as three doubles");

static const char first_moments[] = "checkpoint/first_moments/";
static const char second_moments[] = "checkpoint/second_moments/";
static const char best_weights[] = "checkpoint/best_weights/";

static const char *const optimizers[] = {
    [MLQD_OPTIMIZER_ADAMW] = "adamw", [MLQD_OPTIMIZER_MUON] = "muon"};
static const char *const schedules[] = {
    [MLQD_SCHEDULE_LINEAR] = "linear", [MLQD_SCHEDULE_CONSTANT] = "constant"};
static const char *const symmetries[] = {[MLQD_SYMMETRIES_DECLARED] = "declared",
                                         [MLQD_SYMMETRIES_NONE] = "none",
                                         [MLQD_SYMMETRIES_ALL] = "all"};

static h5_shape history_shape(const training_state *state) {
    return (h5_shape){2, {state->history_count, HISTORY_COLUMNS}};
}

// A run with no window has no attributes for one.
static json_t *attributes_of(const training_run *run) {
    const mlqd_train_options *options = &run->options;
    return json_pack(
        "{si si si si sI si sf sI ss so* so* si sI}", "dim", options->dim, "ffn", options->ffn,
        "layers", options->layers, "epochs", options->epochs, "max_maps",
        (json_int_t)options->max_maps, "batch", options->batch, "learning_rate",
        options->learning_rate, "seed", (json_int_t)options->seed, "precision",
        precision_name(options->precision), "window_width",
        options->window_width ? json_integer(options->window_width) : NULL, "window_height",
        options->window_height ? json_integer(options->window_height) : NULL, "threads",
        run->threads, "data_fingerprint", (json_int_t)run->data_fingerprint);
}

// A file that lacks one of these attributes was trained with its default.
static json_t *method_attributes(const mlqd_train_options *options) {
    return json_pack("{sf ss ss ss}", "rule_loss", options->rule_loss, "optimizer",
                     optimizers[options->optimizer], "schedule", schedules[options->schedule],
                     "symmetries", symmetries[options->symmetries]);
}

// Returns the index of an attribute's word, which is 0 if there is no such attribute, or else -1.
static int stored_choice(h5_file *file, const char *name, const char *const *words, size_t count) {
    int index = json_object_get(file->attributes, name)
                    ? find_choice(file->context, name, text_in(file->attributes, name), words,
                                  count, sizeof *words)
                    : 0;
    return index >= 0 || H5_REJECT(file, "%s", file->context->message) ? index : -1;
}

static bool read_method(h5_file *file, mlqd_train_options *options) {
    int optimizer = stored_choice(file, "optimizer", optimizers, COUNT_OF(optimizers));
    int schedule = stored_choice(file, "schedule", schedules, COUNT_OF(schedules));
    int shown = stored_choice(file, "symmetries", symmetries, COUNT_OF(symmetries));
    decoding meant;
    if (optimizer < 0 || schedule < 0 || shown < 0 || !read_decoding(file, &meant)) {
        return false;
    }
    options->optimizer = (mlqd_optimizer)optimizer;
    options->schedule = (mlqd_schedule)schedule;
    options->symmetries = (mlqd_symmetries)shown;
    options->rule_loss = json_number_value(json_object_get(file->attributes, "rule_loss"));
    options->top_p = meant.top_p;
    options->temperature = meant.temperature;
    options->architecture = json_object_get(file->attributes, "reach") ? MLQD_ARCHITECTURE_GRID
                                                                       : MLQD_ARCHITECTURE_PAPER;
    return true;
}

// Fails unless the file has every attribute that any run is saved with.
static bool check_resumable(h5_file *file) {
    json_t *needed = attributes_of(&(training_run){0});
    bool ok = check_allocated(file->context, needed);
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach(needed, name, value) {
        ok = ok && (json_object_get(file->attributes, name) ||
                    H5_REJECT(file, "cannot resume: it has no attribute %s", name));
    }
    json_decref(needed);
    return ok;
}

static_assert(MLQD_PRECISION_FP32 == MLQD_PRECISION_AUTO + 1 &&
                  MLQD_PRECISION_BF16 == MLQD_PRECISION_AUTO + 2,
              "read_run counts through the precisions of training");

static bool read_run(h5_file *file, training_run *run) {
    const json_t *stored = file->attributes;
    mlqd_train_options *options = &run->options;
    options->dim = (int)integer_in(stored, "dim");
    options->ffn = (int)integer_in(stored, "ffn");
    options->layers = (int)integer_in(stored, "layers");
    options->heads = (int)integer_in(stored, "heads");
    options->epochs = (int)integer_in(stored, "epochs");
    options->max_maps = (uint64_t)integer_in(stored, "max_maps");
    options->batch = (int)integer_in(stored, "batch");
    options->learning_rate = json_number_value(json_object_get(stored, "learning_rate"));
    options->seed = (uint64_t)integer_in(stored, "seed");
    options->window_width = (int)integer_in(stored, "window_width");
    options->window_height = (int)integer_in(stored, "window_height");
    run->threads = (int)integer_in(stored, "threads");
    run->data_fingerprint = (uint64_t)integer_in(stored, "data_fingerprint");
    for (mlqd_precision each = MLQD_PRECISION_AUTO; each <= MLQD_PRECISION_BF16; each++) {
        if (strcmp(text_in(stored, "precision"), precision_name(each)) == 0) {
            options->precision = each;
        }
    }
    return read_method(file, options) && is_conditional_model(file, &options->conditional);
}

// Starts the file with what checkpoints and finished models have in common.
static bool begin_file(h5_file *file, mlqd_context *context, const char *path,
                       const training_run *run, const training_state *state, bool is_checkpoint) {
    uint64_t bytes = (is_checkpoint ? 4 : 1) * stored_tensor_bytes(&state->shape) +
                     2 * state->history_count * sizeof(validation_record) + sizeof state->curve;
    float *weights = is_checkpoint ? state->weights : state->best_weights;
    return h5_create(file, context, path, MODEL_FORMAT, bytes) &&
           write_model(file, run->domain, &state->shape, weights,
                       (decoding){run->options.top_p, run->options.temperature}) &&
           h5_write_attributes(file, method_attributes(&run->options)) &&
           h5_write_attributes(file, attributes_of(run)) &&
           h5_write_attributes(file,
                               json_pack("{sI ss}", "maps_trained", (json_int_t)state->maps_trained,
                                         "precision_used", precision_name(state->precision))) &&
           (state->history_count == 0 ||
            h5_save(file, "history", H5T_NATIVE_DOUBLE, history_shape(state), state->history)) &&
           (state->curve_count == 0 ||
            h5_save(file, "loss_curve", H5T_NATIVE_DOUBLE, (h5_shape){2, {state->curve_count, 2}},
                    state->curve));
}

bool save_checkpoint(mlqd_context *context, const char *path, const training_run *run,
                     const training_state *state) {
    h5_file file;
    bool ok = begin_file(&file, context, path, run, state, true) &&
              h5_write_attributes(&file,
                                  json_pack("{sI sf}", "checkpoint_steps", (json_int_t)state->steps,
                                            "checkpoint_loss_sum", state->loss_sum)) &&
              write_tensors(&file, first_moments, &state->shape, state->first_moments) &&
              write_tensors(&file, second_moments, &state->shape, state->second_moments) &&
              write_tensors(&file, best_weights, &state->shape, state->best_weights);
    return h5_close(&file, ok);
}

bool save_trained_model(mlqd_context *context, const char *path, const training_run *run,
                        const training_state *state, double test_loss) {
    h5_file file;
    training_state validated = *state;
    validated.maps_trained = maps_validated(state);
    while (validated.curve_count > 0 && validated.curve[validated.curve_count - 1].maps_trained >
                                            (double)validated.maps_trained) {
        validated.curve_count--;
    }
    bool ok = begin_file(&file, context, path, run, &validated, false) &&
              h5_write_attributes(&file, json_pack("{sf so*}", "validation_loss",
                                                   best_record(state)->validation_loss, "test_loss",
                                                   json_real(test_loss)));
    return h5_close(&file, ok);
}

// Counts the rows of a two-dimensional array, and fails if it has over `most`. An absent array has
// none.
static bool count_rows(h5_file *file, const char *name, size_t most, size_t *count) {
    bool exists = false;
    h5_shape shape = {0};
    bool ok = h5_exists(file, name, &exists) && (!exists || h5_shape_of(file, name, 2, &shape));
    *count = shape.sizes[0];
    return ok && (*count <= most || H5_REJECT(file, "/%s has over %zu rows", name, most));
}

static bool read_curve(h5_file *file, training_state *state) {
    return count_rows(file, "loss_curve", MAX_CURVE_POINTS, &state->curve_count) &&
           (state->curve_count == 0 ||
            h5_load(file, "loss_curve", H5T_NATIVE_DOUBLE, (h5_shape){2, {state->curve_count, 2}},
                    state->curve));
}

static bool read_history(h5_file *file, training_state *state) {
    size_t count = 0;
    bool ok = count_rows(file, "history", MAX_HISTORY, &count);
    state->history = ok ? allocate(file->context, count, sizeof(validation_record)) : NULL;
    state->history_count = state->history ? count : 0;
    if (!state->history || (count > 0 && !h5_load(file, "history", H5T_NATIVE_DOUBLE,
                                                  history_shape(state), state->history))) {
        return false;
    }
    for (size_t i = 0; i < state->history_count; i++) {
        const validation_record *record = &state->history[i];
        if (!(record->maps_trained > 0 && record->maps_trained <= (double)state->maps_trained &&
              isfinite(record->validation_loss))) {
            return H5_REJECT(file, "/history[%zu] does not fit the attribute maps_trained", i);
        }
    }
    return true;
}

static bool read_state(h5_file *file, training_state *state) {
    mlqd_model *model = read_model(file);
    bool ok = model && training_state_open(state, file->context, &model->shape);
    if (ok) {
        size_t bytes = parameter_count(&state->shape) * sizeof(float);
        memcpy(state->weights, model->weights, bytes);
        memcpy(state->best_weights, model->weights, bytes);
    }
    mlqd_model_destroy(model);
    json_t *steps = json_object_get(file->attributes, "checkpoint_steps");
    state->steps = (uint64_t)json_integer_value(steps);
    state->maps_trained = (uint64_t)integer_in(file->attributes, "maps_trained");
    state->loss_sum = json_number_value(json_object_get(file->attributes, "checkpoint_loss_sum"));
    return ok && read_history(file, state) && read_curve(file, state) &&
           (!steps || (read_tensors(file, first_moments, &state->shape, state->first_moments) &&
                       read_tensors(file, second_moments, &state->shape, state->second_moments) &&
                       read_tensors(file, best_weights, &state->shape, state->best_weights)));
}

bool load_training(mlqd_context *context, const char *path, training_run *run,
                   training_state *state) {
    h5_file file;
    bool ok = h5_open(&file, context, path, MODEL_FORMAT) && check_resumable(&file) &&
              read_run(&file, run) && (!state || read_state(&file, state));
    return h5_close(&file, ok);
}
