// The parts of mlqd_run that its report, the study and the command line use.
#pragma once

#include "base/json.h"

#include <limits.h>

typedef enum run_file {
    RUN_CHOICES, ///< What a resumed run cannot learn from the checkpoint.
    RUN_DATA,
    RUN_MODEL,
    RUN_SAMPLES,
    RUN_SHEET,
    RUN_METRICS_TEXT,
    RUN_METRICS_JSON,
    RUN_METRICS_CSV,
    RUN_REPORT,
    RUN_FILES
} run_file;

typedef char run_paths[RUN_FILES][PATH_MAX];

bool name_run_files(mlqd_context *context, const char *folder, run_paths paths);

bool is_preset(const mlqd_run_options *options, const char *name);

/// Gives every stage the run's seed, and sampling the training's precision. It then finds every
/// mistake that it can, so that no file is replaced by a run that cannot finish.
bool settle_run_options(mlqd_context *context, mlqd_run_options *options);

typedef enum run_stage { STAGE_EVOLVE, STAGE_TRAIN, STAGE_SAMPLE, STAGE_EVAL } run_stage;

/// Hears that a stage is about to start. The result holds the figures of those before it.
typedef void stage_listener(void *user, run_stage stage, const mlqd_run_result *result);

/// Does the work of mlqd_run. The listener may be NULL.
bool run_pipeline(mlqd_context *context, const mlqd_run_options *options, mlqd_run_result *result,
                  stage_listener *on_stage, void *user);

/// Returns what metrics.json holds.
json_t *run_json(const mlqd_run_options *options, const mlqd_run_result *result);
