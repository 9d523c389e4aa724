// All that a training run needs in order to carry on exactly. A checkpoint stores it.
#pragma once

#include "model/weights.h"

typedef struct validation_record {
    double maps_trained;
    double training_loss; ///< The mean since the previous record.
    double validation_loss;
} validation_record;

typedef struct curve_point {
    double maps_trained;
    double training_loss; ///< The mean since the previous point.
} curve_point;

enum { MAX_CURVE_POINTS = 256 };

typedef struct training_state {
    model_shape shape;
    float *weights;
    float *first_moments;
    float *second_moments;
    float *best_weights; ///< Those of the record with the lowest validation loss.
    uint64_t steps;      ///< Since the moments were zero.
    uint64_t maps_trained;
    mlqd_precision precision; ///< As the back end settled it.
    double loss_sum;          ///< Of each map's mean loss, since the last record.
    validation_record *history;
    size_t history_count;
    curve_point curve[MAX_CURVE_POINTS];
    size_t curve_count;
} training_state;

/// Allocates a zeroed state. Close it whether or not it opened.
bool training_state_open(training_state *state, mlqd_context *context, const model_shape *shape);
void training_state_close(training_state *state);

/// NULL before the first validation.
const validation_record *best_record(const training_state *state);

/// The maps trained on up to the last validation.
uint64_t maps_validated(const training_state *state);

/// Records the validation loss of the current weights, and keeps them if they are the best.
bool record_validation(training_state *state, mlqd_context *context, double loss);

/// Adds to the curve at some readings of the loss, counted from 1: four for each doubling.
void extend_curve(training_state *state, uint64_t reading);

/// Whether the validation loss has risen three times in a row.
bool should_stop_early(const training_state *state);
