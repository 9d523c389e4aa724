// The training state is all that a run needs in order to carry on exactly. It is on the host, and a
// checkpoint stores it.
#pragma once

#include "model/weights.h"

typedef struct validation_record {
    double maps_trained;
    double training_loss; ///< The mean since the previous record.
    double validation_loss;
} validation_record;

/// A point of the training loss's curve, which is finer than the history of validations.
typedef struct curve_point {
    double maps_trained;
    double training_loss; ///< The mean since the previous point.
} curve_point;

enum { MAX_CURVE_POINTS = 256 };

typedef struct training_state {
    model_shape shape;
    float *weights; ///< It starts one allocation that also holds the next three arrays.
    float *first_moments;
    float *second_moments;
    float *best_weights; ///< The weights at the record with the lowest validation loss.
    uint64_t steps;      ///< The optimiser's steps since the moments were zero.
    uint64_t maps_trained;
    mlqd_precision precision; ///< The one that the back end chose.
    double loss_sum;          ///< The sum of each map's mean loss, since the last record.
    validation_record *history;
    size_t history_count;
    curve_point curve[MAX_CURVE_POINTS];
    size_t curve_count;
} training_state;

/// Allocates a zeroed state. Close it whether or not it opened.
bool training_state_open(training_state *state, mlqd_context *context, const model_shape *shape);
void training_state_close(training_state *state);

/// Returns the record with the lowest validation loss, or NULL before the first validation.
const validation_record *best_record(const training_state *state);

/// Returns what maps_trained was at the last validation, or 0 before the first.
uint64_t maps_validated(const training_state *state);

/// Records the validation loss of the current weights, and keeps them if they are the best.
bool record_validation(training_state *state, mlqd_context *context, double loss);

/// Offers the curve the `reading`-th regular reading of the loss, counted from 1. The curve keeps
/// four readings for each doubling of that number, so that it suits a logarithmic axis.
void extend_curve(training_state *state, uint64_t reading);

/// Returns whether the validation loss has risen three times in a row.
bool should_stop_early(const training_state *state);
