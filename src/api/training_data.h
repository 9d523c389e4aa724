// A file of levels as the three sets of sequences that training needs.
#pragma once

#include "domain/domain.h"
#include "io/split.h"
#include "model/learner.h"

typedef struct training_data {
    mlqd_domain *domain;
    token_set sets[SPLIT_KINDS];
    float condition_ranges[2 * MLQD_MAX_FEATURES];
    uint64_t fingerprint; ///< A hash of the training set, by which a resumed run knows its data.
    uint64_t seed;
    symmetry symmetries; ///< Each level of the sets has been moved by a random one of this group.
    token_set varied;    ///< The training set as the latest epoch shows it.
} training_data;

/// The data must be closed whether or not it loaded.
bool training_data_load(training_data *data, mlqd_context *context, const char *path,
                        const mlqd_train_options *options);
void training_data_close(training_data *data);

/// Gives the training set with each level under another random symmetry for each epoch.
bool training_data_vary(training_data *data, mlqd_context *context, uint64_t epoch,
                        token_set *shown);
