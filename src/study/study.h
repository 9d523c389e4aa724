// The paper's experiment: algorithms times runs, each through the whole pipeline. Every trial has a
// folder with its files and result.json, a flat record of what has been measured so far.
#pragma once

#include "base/context.h"

#include <jansson.h>

enum { ALGORITHMS = 3, MAX_RUNS = 100, ARTIFICIAL_USERS = 12 };

/// The algorithms are in the paper's order.
extern const char *const algorithm_names[ALGORITHMS];

typedef enum study_mode {
    STUDY_FULL,
    STUDY_SEARCH, ///< Evolves and measures, with no model.
    STUDY_GRID,   ///< Trains every shape of the paper's section 4.2.1 on one dataset.
    STUDY_USERS   ///< Runs the other experiment, of users.h, which does not use `study`.
} study_mode;

typedef struct study {
    const char *folder;
    study_mode mode;
    int runs; ///< Run r adds r to the seeds below.
    const mlqd_domain *domain;
    mlqd_evolve_options evolve;
    mlqd_train_options train;
    mlqd_sample_options sample;
    mlqd_eval_options eval;
} study;

/// Reads an object of up to a megabyte that a study saved earlier. A missing file gives NULL and is
/// no error.
bool load_json(mlqd_context *context, const char *path, json_t **object);

/// Does what the folder lacks, sharing the trials among the context's team. Returns a list of every
/// trial's record, or NULL on failure.
json_t *run_trials(mlqd_context *context, const study *study);

/// Returns the path of a file in a trial's folder, which the caller frees.
char *trial_path(mlqd_context *context, const study *study, const json_t *record, const char *file);

/// Returns what docs/study.md describes as results.json.
json_t *summarize_study(const study *study, json_t *records);

/// Returns what the names of a mode's result files start with, such as "grid-".
const char *results_prefix(study_mode mode);

/// Writes results.json and results.csv after a prefix, and returns the path of the report beside
/// them, which the caller frees, or NULL on failure.
char *save_results(mlqd_context *context, const char *folder, const char *prefix,
                   const json_t *summary);

/// Writes results.json, results.csv and report.html, each after the mode's prefix.
bool write_study(mlqd_context *context, const study *study, const json_t *summary);
