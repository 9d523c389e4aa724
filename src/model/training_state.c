#include "model/training_state.h"

#include "base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { RISES_BEFORE_STOPPING = 3 };

bool training_state_open(training_state *state, mlqd_context *context, const model_shape *shape) {
    size_t count = parameter_count(shape);
    *state = (training_state){.shape = *shape};
    state->weights = allocate(context, 4 * count, sizeof(float));
    if (!state->weights) {
        return false;
    }
    state->first_moments = state->weights + count;
    state->second_moments = state->weights + 2 * count;
    state->best_weights = state->weights + 3 * count;
    return true;
}

void training_state_close(training_state *state) {
    free(state->weights);
    free(state->history);
}

const validation_record *best_record(const training_state *state) {
    const validation_record *best = NULL;
    for (size_t i = 0; i < state->history_count; i++) {
        if (!best || state->history[i].validation_loss < best->validation_loss) {
            best = &state->history[i];
        }
    }
    return best;
}

uint64_t maps_validated(const training_state *state) {
    return state->history_count ? (uint64_t)state->history[state->history_count - 1].maps_trained
                                : 0;
}

// Rounds to a float, because the last bits of a sum depend on when checkpoints were saved, and the
// model's file must not.
static double mean_loss(double sum, double maps) {
    return (float)(sum / maps);
}

bool record_validation(training_state *state, mlqd_context *context, double loss) {
    assert(state->maps_trained > maps_validated(state));
    validation_record record = {
        .maps_trained = (double)state->maps_trained,
        .training_loss =
            mean_loss(state->loss_sum, (double)(state->maps_trained - maps_validated(state))),
        .validation_loss = loss,
    };
    validation_record *history =
        reallocate(context, state->history, state->history_count + 1, sizeof *history);
    if (!history) {
        return false;
    }
    state->history = history;
    history[state->history_count++] = record;
    state->loss_sum = 0;
    if (best_record(state) == &history[state->history_count - 1]) {
        memcpy(state->best_weights, state->weights, parameter_count(&state->shape) * sizeof(float));
    }
    return true;
}

void extend_curve(training_state *state, uint64_t reading) {
    // Only readings of up to three significant bits are kept: 1 to 8, 10, 12, 14, 16, 20 and so on.
    if (reading >> __builtin_ctzll(reading) >= 8 || state->curve_count == MAX_CURVE_POINTS) {
        return;
    }
    // The loss since the last point is that of the whole run, less what the curve already covers.
    double total = state->loss_sum;
    double before = 0;
    for (size_t i = 0; i < state->history_count; before = state->history[i++].maps_trained) {
        total += state->history[i].training_loss * (state->history[i].maps_trained - before);
    }
    before = 0;
    for (size_t i = 0; i < state->curve_count; before = state->curve[i++].maps_trained) {
        total -= state->curve[i].training_loss * (state->curve[i].maps_trained - before);
    }
    double now = (double)state->maps_trained;
    state->curve[state->curve_count++] = (curve_point){now, mean_loss(total, now - before)};
}

bool should_stop_early(const training_state *state) {
    if (state->history_count <= RISES_BEFORE_STOPPING) {
        return false;
    }
    for (size_t i = state->history_count - RISES_BEFORE_STOPPING; i < state->history_count; i++) {
        if (state->history[i].validation_loss <= state->history[i - 1].validation_loss) {
            return false;
        }
    }
    return true;
}
