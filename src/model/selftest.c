#include "model/selftest.h"

#include "base/arena.h"
#include "base/numbers.h"
#include "base/random.h"
#include "model/learner.h"
#include "model/sampler.h"

#include <assert.h>
#include <string.h>

// The repeat run draws only the last RESAMPLED_MAPS, so that they fall at other places in smaller
// batches.
enum { STEPS = 3, SAMPLED_MAPS = 24, RESAMPLED_MAPS = 5, SMALL_BATCH = 3 };

// The inputs that all three runs share: the tested one, its repeat, and the portable CPU's.
typedef struct trial {
    model_shape shape;
    const grid_rules *rules;
    mlqd_precision precision;
    size_t parameters;
    float *weights;
    token_set sequences;
    uint32_t *order;
    arena *memory; // It holds these arrays, and those of every outcome.
} trial;

// What one run produced.
typedef struct outcome {
    double first_loss;
    double last_loss;
    float *gradients; // Those of the first step.
    token *sampled;   // [SAMPLED_MAPS, positions]
} outcome;

static void note_place(selftest_place *place, const backend *backend) {
    memcpy(place->device, backend->description, sizeof place->device);
    place->exact = backend->plan.precision == MLQD_PRECISION_FP32;
}

static bool train(mlqd_context *context, const trial *trial, selftest_place *place,
                  outcome *outcome) {
    bool is_grid = is_grid_model(&trial->shape);
    backend_plan plan = {JOB_TRAINING,         trial->shape,
                         trial->precision,     trial->sequences.count,
                         .uses_muon = is_grid, .rule_weight = is_grid && trial->rules ? 1 : 0,
                         .rules = trial->rules};
    learner learner;
    bool ok = learner_open(&learner, context, &plan, trial->weights);
    token_set batch = ok ? learner_upload(&learner, trial->sequences) : (token_set){0};
    uint32_t *order =
        ok ? backend_copy(learner.backend, trial->order, plan.maps * sizeof *order) : NULL;
    ok = order && !learner.backend->out_of_memory;
    for (int step = 1; ok && step <= STEPS; step++) {
        learner_differentiate(&learner, batch, order);
        ok = learner_take_loss(&learner, step == 1 ? &outcome->first_loss : &outcome->last_loss) &&
             (step > 1 ||
              backend_read(learner.backend, outcome->gradients, learner.workspaces[0].gradients,
                           trial->parameters * sizeof(float)));
        learner_update(&learner, step, 1e-4);
    }
    if (ok) {
        note_place(place, learner.backend);
    }
    learner_close(&learner);
    return ok;
}

static bool sample(mlqd_context *context, const trial *trial, selftest_place *place, bool again,
                   token *sampled) {
    backend_plan plan = {JOB_DECODING, trial->shape, trial->precision,
                         again ? SMALL_BATCH : SAMPLED_MAPS};
    const sampling_rule rule = {.seed = 1, .top_p = 0.9F, .temperature = 1};
    size_t first = again ? SAMPLED_MAPS - RESAMPLED_MAPS : 0;
    sampler sampler;
    bool ok = sampler_open(&sampler, context, &plan, trial->weights);
    if (ok) {
        note_place(place, sampler.backend);
        sampler_steer(&sampler, &(steering){trial->rules, trial->sequences.conditions});
        ok = sampler_draw(&sampler, &rule, first, SAMPLED_MAPS - first,
                          sampled + first * trial->shape.positions);
    }
    sampler_close(&sampler);
    return ok;
}

static bool run(mlqd_context *context, const trial *trial, selftest_report *report, bool again,
                outcome *outcome) {
    outcome->gradients = arena_take(trial->memory, context, trial->parameters * sizeof(float));
    outcome->sampled =
        arena_take(trial->memory, context, sizeof(token) * SAMPLED_MAPS * trial->shape.positions);
    return outcome->gradients && outcome->sampled &&
           train(context, trial, &report->training, outcome) &&
           sample(context, trial, &report->sampling, again, outcome->sampled);
}

// Returns the largest relative error of any tensor's gradient: |ours - theirs| / |theirs|.
static double gradient_error(const trial *trial, const outcome *ours, const outcome *theirs) {
    model_view view = model_view_of(&trial->shape, theirs->gradients);
    model_tensor tensor;
    double worst = 0;
    for (int index = 0; model_tensor_at(&view, index, &tensor); index++) {
        const float *values = ours->gradients + (tensor.values - theirs->gradients);
        double error = 0;
        double norm = 0;
        for (size_t i = 0; i < (size_t)tensor.rows * max_int(1, tensor.columns); i++) {
            error += pow(values[i] - tensor.values[i], 2);
            norm += pow(tensor.values[i], 2);
        }
        worst = isnan(error) ? INFINITY : fmax(worst, error > 0 ? sqrt(error / norm) : 0);
    }
    return worst;
}

// Returns the share of draws that differ, over the last `maps` maps. A map counts only up to its
// first difference, since after that the two runs continue different sequences.
static double disagreement(const trial *trial, const outcome *ours, const outcome *theirs,
                           int maps) {
    int positions = trial->shape.positions;
    double draws = 0;
    double different = 0;
    for (int map = SAMPLED_MAPS - maps; map < SAMPLED_MAPS; map++) {
        bool same = true;
        for (int i = map * positions + 1; same && i < (map + 1) * positions; i++) {
            same = ours->sampled[i] == theirs->sampled[i];
            draws++;
        }
        different += !same;
    }
    return different / draws;
}

static void compare(const trial *trial, const outcome *ours, const outcome *again,
                    const outcome *cpu, selftest_report *report) {
    const char *training = report->training.device;
    const char *sampling = report->sampling.device;
    bool exact = report->training.exact;
    const selftest_check checks[SELFTEST_CHECKS] = {
        {"loss", training, fabs(ours->first_loss - cpu->first_loss), exact ? 2e-5 : 5e-3},
        // Rounding turns a few ReLUs on or off, so even fp32 gradients need a wide tolerance.
        {"gradients", training, gradient_error(trial, ours, cpu), exact ? 0.01 : 0.15},
        {"loss after training steps", training, fabs(ours->last_loss - cpu->last_loss),
         exact ? 2e-4 : 0.01},
        {"training repeats exactly", training,
         gradient_error(trial, ours, again) + fabs(ours->last_loss - again->last_loss), 0},
        {"sampled tiles", sampling, disagreement(trial, ours, cpu, SAMPLED_MAPS),
         report->sampling.exact ? 0.002 : 0.04},
        {"sampling ignores the batch", sampling, disagreement(trial, ours, again, RESAMPLED_MAPS),
         0},
    };
    memcpy(report->checks, checks, sizeof checks);
}

// Gives the sequences random conditions, and the model random embeddings for them, since those
// start as zeros and would test nothing.
static bool add_conditions(mlqd_context *context, trial *trial, random_stream *random) {
    const model_shape *shape = &trial->shape;
    size_t count = trial->sequences.count * shape->conditions;
    float *values = trial->sequences.conditions =
        arena_take(trial->memory, context, count * sizeof(float));
    for (size_t i = 0; values && i < count; i++) {
        values[i] = random_unit(random);
    }
    float *table = model_view_of(shape, trial->weights).condition_embeddings;
    for (int i = 0; i < shape->conditions * CONDITION_KNOTS * shape->dim; i++) {
        table[i] = random_unit(random) - 0.5F;
    }
    return values != NULL;
}

static bool make_trial(mlqd_context *context, const model_shape *shape, int batch, trial *trial) {
    size_t token_count = (size_t)batch * shape->positions;
    trial->shape = *shape;
    trial->parameters = parameter_count(shape);
    trial->weights = arena_take(trial->memory, context, trial->parameters * sizeof(float));
    trial->sequences =
        (token_set){arena_take(trial->memory, context, token_count * sizeof(token)), batch};
    trial->order = arena_take(trial->memory, context, batch * sizeof(uint32_t));
    if (!trial->weights || !trial->sequences.tokens || !trial->order) {
        return false;
    }
    initialize_weights(shape, trial->weights, 0);
    random_stream random = random_open(0, RANDOM_SEARCH, 0);
    random_permutation(&random, trial->order, batch);
    for (size_t i = 0; i < token_count; i++) {
        uint32_t symbol = random_below(&random, shape->vocabulary - FIRST_SYMBOL_TOKEN);
        trial->sequences.tokens[i] =
            i % shape->positions ? FIRST_SYMBOL_TOKEN + symbol : TOKEN_START;
    }
    return shape->conditions == 0 || add_conditions(context, trial, &random);
}

bool run_selftest(mlqd_context *context, const model_shape *shape, const grid_rules *rules,
                  int batch, mlqd_precision precision, selftest_report *report) {
    assert(batch > 0 && shape->vocabulary > FIRST_SYMBOL_TOKEN);
    trial trial = {.rules = rules, .precision = precision, .memory = &(arena){0}};
    outcome outcomes[3] = {0}; // The tested run, its repeat, and the portable CPU's.

    bool ok = make_trial(context, shape, batch, &trial) &&
              run(context, &trial, report, false, &outcomes[0]) &&
              run(context, &trial, report, true, &outcomes[1]);

    mlqd_context tested = *context;
    context->device = MLQD_DEVICE_CPU;
    context->isa = ISA_PORTABLE;
    trial.precision = MLQD_PRECISION_FP32;
    selftest_report of_cpu;
    ok = ok && run(context, &trial, &of_cpu, false, &outcomes[2]);
    context->device = tested.device;
    context->isa = tested.isa;

    if (ok) {
        compare(&trial, &outcomes[0], &outcomes[1], &outcomes[2], report);
    }
    arena_close(trial.memory);
    return ok;
}
