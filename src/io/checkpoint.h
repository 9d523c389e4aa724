// Saves and loads a training run, either as a checkpoint with the optimiser's state or as the
// finished model. Both are model files (model_file.h), so either can be sampled. A run resumed from
// a checkpoint gives the same bytes as an unbroken one.
#pragma once

#include "domain/domain.h"
#include "model/training_state.h"

typedef struct training_run {
    const mlqd_domain *domain;
    mlqd_train_options options;
    uint64_t data_fingerprint;
    int threads;
} training_run;

bool save_checkpoint(mlqd_context *context, const char *path, const training_run *run,
                     const training_state *state);

/// Saves the best weights as the finished model. `test_loss` may be NaN, and is then left out.
bool save_trained_model(mlqd_context *context, const char *path, const training_run *run,
                        const training_state *state, double test_loss);

/// Reads either kind of file, leaving run->domain alone, and opens `state` unless it is NULL.
/// A finished model gives a state whose optimiser starts afresh.
bool load_training(mlqd_context *context, const char *path, training_run *run,
                   training_state *state);
