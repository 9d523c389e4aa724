// A Transformer with its optimiser: losses, gradients and steps, shared out over the team and the
// workers.
#pragma once

#include "model/transformer.h"

/// Sequences laid end to end.
typedef struct token_set {
    token *tokens;
    size_t count;
    float *conditions; ///< A row for each sequence, or NULL to give the model none.
} token_set;

typedef struct learner {
    backend *backend;
    transformer model;
    workspace *workspaces;
    float *first_moments;
    float *second_moments;
    float *exchanged;  ///< In a team: the gradients, on the host.
    double *loss_sums; ///< [workers]
    double *squares;   ///< [workers]
    size_t summed_maps;
} learner;

/// For a plan to train or to score. Close it whether or not it opened.
bool learner_open(learner *learner, mlqd_context *context, const backend_plan *plan,
                  const float *host_weights);
void learner_close(learner *learner);

/// Copies sequences to the back end; check its `out_of_memory`.
token_set learner_upload(learner *learner, token_set host);

/// Leaves in workspaces[0].gradients the gradient of the mean loss of batch.count uploaded
/// sequences: those listed in `order`, or else the first. It adds their loss to the sum.
void learner_differentiate(learner *learner, token_set batch, const uint32_t *order);
/// Takes AdamW's `step`-th step, counting from 1, with that gradient.
void learner_update(learner *learner, uint64_t step, double learning_rate);

/// Waits for the mean loss a token since the last call.
bool learner_take_loss(learner *learner, double *loss);

/// The mean loss a token of an uploaded set, reporting progress as `stage`.
bool learner_score(learner *learner, token_set set, const char *stage, double *loss);
