#include "io/checkpoint.h"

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

static h5_shape history_shape(const training_state *state) {
    return (h5_shape){2, {state->history_count, HISTORY_COLUMNS}};
}

// Ties an attribute of the file to a field of the run. Exactly one of the pointers is set.
typedef struct run_attribute {
    const char *name;
    int *small;
    uint64_t *large;
    double *real;
    mlqd_precision *precision;
    bool optional; // Such a `small` is left out of the file when it is 0.
} run_attribute;

static json_t *to_json(const run_attribute *attribute) {
    if (attribute->precision) {
        return json_string(precision_name(*attribute->precision));
    }
    if (attribute->real) {
        return json_real(*attribute->real);
    }
    return json_integer(attribute->small ? *attribute->small : (json_int_t)*attribute->large);
}

static_assert(MLQD_PRECISION_FP32 == MLQD_PRECISION_AUTO + 1 &&
                  MLQD_PRECISION_BF16 == MLQD_PRECISION_AUTO + 2,
              "from_json counts through the precisions of training");

static void from_json(const run_attribute *attribute, const json_t *value) {
    if (attribute->small) {
        *attribute->small = (int)json_integer_value(value);
    } else if (attribute->large) {
        *attribute->large = (uint64_t)json_integer_value(value);
    } else if (attribute->real) {
        *attribute->real = json_number_value(value);
    }
    for (mlqd_precision each = MLQD_PRECISION_AUTO;
         attribute->precision && json_is_string(value) && each <= MLQD_PRECISION_BF16; each++) {
        if (strcmp(json_string_value(value), precision_name(each)) == 0) {
            *attribute->precision = each;
        }
    }
}

static bool write_attribute(h5_file *file, const run_attribute *attribute) {
    assert(!attribute->optional || attribute->small);
    return (attribute->optional && *attribute->small == 0) ||
           h5_write_attributes(file, json_pack("{so}", attribute->name, to_json(attribute)));
}

static bool read_attribute(h5_file *file, const run_attribute *attribute) {
    const json_t *stored = json_object_get(file->attributes, attribute->name);
    from_json(attribute, stored);
    return stored || attribute->optional ||
           H5_REJECT(file, "cannot resume: it has no attribute %s", attribute->name);
}

// Writing and reading both go through this one list, so that they cannot drift apart.
static bool for_each_attribute(h5_file *file, training_run *run,
                               bool (*visit)(h5_file *, const run_attribute *)) {
    mlqd_train_options *options = &run->options;
    const run_attribute attributes[] = {
        {"dim", .small = &options->dim},
        {"ffn", .small = &options->ffn},
        {"layers", .small = &options->layers},
        {"epochs", .small = &options->epochs},
        {"max_maps", .large = &options->max_maps},
        {"batch", .small = &options->batch},
        {"learning_rate", .real = &options->learning_rate},
        {"seed", .large = &options->seed},
        {"precision", .precision = &options->precision},
        {"window_width", .small = &options->window_width, .optional = true},
        {"window_height", .small = &options->window_height, .optional = true},
        {"threads", .small = &run->threads},
        {"data_fingerprint", .large = &run->data_fingerprint},
    };
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(attributes); i++) {
        ok = visit(file, &attributes[i]);
    }
    return ok;
}

// Starts the file with what checkpoints and finished models have in common.
static bool begin_file(h5_file *file, mlqd_context *context, const char *path, training_run run,
                       const training_state *state, bool is_checkpoint) {
    uint64_t bytes = (is_checkpoint ? 4 : 1) * stored_tensor_bytes(&state->shape) +
                     2 * state->history_count * sizeof(validation_record) + sizeof state->curve;
    float *weights = is_checkpoint ? state->weights : state->best_weights;
    return h5_create(file, context, path, MODEL_FORMAT, bytes) &&
           write_model(file, run.domain, &state->shape, weights) &&
           for_each_attribute(file, &run, write_attribute) &&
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
    bool ok = begin_file(&file, context, path, *run, state, true) &&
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
    bool ok = begin_file(&file, context, path, *run, &validated, false) &&
              h5_write_attributes(&file, json_pack("{sf so*}", "validation_loss",
                                                   best_record(state)->validation_loss, "test_loss",
                                                   json_real(test_loss)));
    return h5_close(&file, ok);
}

// Finds the shape of a two-dimensional array, and fails if it has over `most` rows. An absent array
// gets a shape of zeros.
static bool count_rows(h5_file *file, const char *name, int most, h5_shape *shape) {
    bool exists = false;
    *shape = (h5_shape){0};
    return h5_exists(file, name, &exists) && (!exists || h5_shape_of(file, name, 2, shape)) &&
           (shape->sizes[0] <= (hsize_t)most ||
            H5_REJECT(file, "/%s has over %d rows", name, most));
}

static bool read_curve(h5_file *file, training_state *state) {
    h5_shape shape;
    if (!count_rows(file, "loss_curve", MAX_CURVE_POINTS, &shape)) {
        return false;
    }
    state->curve_count = shape.sizes[0];
    return state->curve_count == 0 || h5_load(file, "loss_curve", H5T_NATIVE_DOUBLE,
                                              (h5_shape){2, {state->curve_count, 2}}, state->curve);
}

static bool read_history(h5_file *file, training_state *state) {
    h5_shape shape;
    if (!count_rows(file, "history", MAX_HISTORY, &shape)) {
        return false;
    }
    state->history = allocate(file->context, shape.sizes[0], sizeof(validation_record));
    state->history_count = state->history ? shape.sizes[0] : 0;
    if (!state->history || (shape.rank > 0 && !h5_load(file, "history", H5T_NATIVE_DOUBLE,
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
    state->maps_trained =
        (uint64_t)json_integer_value(json_object_get(file->attributes, "maps_trained"));
    state->loss_sum = json_number_value(json_object_get(file->attributes, "checkpoint_loss_sum"));
    return ok && read_history(file, state) && read_curve(file, state) &&
           (!steps || (read_tensors(file, first_moments, &state->shape, state->first_moments) &&
                       read_tensors(file, second_moments, &state->shape, state->second_moments) &&
                       read_tensors(file, best_weights, &state->shape, state->best_weights)));
}

bool load_training(mlqd_context *context, const char *path, training_run *run,
                   training_state *state) {
    h5_file file;
    bool ok = h5_open(&file, context, path, MODEL_FORMAT) &&
              for_each_attribute(&file, run, read_attribute) &&
              is_conditional_model(&file, &run->options.conditional) &&
              (!state || read_state(&file, state));
    run->options.heads = (int)json_integer_value(json_object_get(file.attributes, "heads"));
    return h5_close(&file, ok);
}
