// The training loop: epochs, the learning rate, validation, early stopping and checkpoints. Each
// step depends only on the training_state and the job, so a run that is resumed from a checkpoint
// ends with the same weights as one that was never interrupted.
#pragma once

#include "model/learner.h"
#include "model/training_state.h"

/// The `round` of hide_conditions for the validation and test sets. Each epoch uses a later one.
enum { HELD_OUT_ROUND = 0 };

typedef struct training_job {
    const mlqd_train_options *options;
    token_set training; ///< The sets are on the host. Only `test` may be empty.
    token_set validation;
    token_set test;
    /// Stores the state. The leader calls it at the start, periodically, before and after each
    /// validation, and on cancellation.
    bool (*save_checkpoint)(void *user, const training_state *state);
    /// If it is not NULL, this gives the training set as one epoch shows it. The set is on the
    /// host, and lasts until the next call.
    bool (*vary)(void *user, uint64_t epoch, token_set *shown);
    void *user;
    const grid_rules *rules; ///< They are needed only for the rule loss.
} training_job;

/// Returns the number of maps that the whole run trains on, unless it stops early.
uint64_t training_budget(const mlqd_train_options *options, size_t training_count);

/// Returns the peak rate times a linear warm-up over the first steps, and under the linear
/// schedule times a decay to zero over the budget.
double learning_rate_at(const mlqd_train_options *options, uint64_t step, uint64_t maps_trained,
                        uint64_t budget);

/// Trains from wherever the state stands. Even if it fails, state->best_weights remain those of the
/// best validation so far.
bool run_training(mlqd_context *context, const training_job *job, training_state *state,
                  mlqd_train_result *result);
