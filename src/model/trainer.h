// The training loop: epochs, the learning rate, validation, early stopping and checkpoints.
#pragma once

#include "model/learner.h"
#include "model/training_state.h"

/// The round of hide_conditions for the held-out sets. Each epoch has a later one.
enum { HELD_OUT_ROUND = 0 };

typedef struct training_job {
    const mlqd_train_options *options;
    token_set training;
    token_set validation; ///< Not empty.
    token_set test;
    /// Stores the state: at the start, periodically, after each validation and on cancellation.
    bool (*save_checkpoint)(void *user, const training_state *state);
    void *user;
} training_job;

/// The maps that the whole run trains on unless it stops early.
uint64_t training_budget(const mlqd_train_options *options, size_t training_count);

/// A linear warm-up over the first steps, times a linear decay to zero over the budget.
double learning_rate_at(const mlqd_train_options *options, uint64_t step, uint64_t maps_trained,
                        uint64_t budget);

/// Trains from wherever the state stands. Whatever the outcome, its best weights stay sound.
bool run_training(mlqd_context *context, const training_job *job, training_state *state,
                  mlqd_train_result *result);
