// What the stages of the benchmark share.
#pragma once

#include "bench/bench.h"
#include "io/model_file.h"
#include "model/learner.h"

typedef struct bench {
    mlqd_context *context; ///< Passes on cancelling, but no progress or notes.
    const mlqd_model *model;
    const bench_options *options;
} bench;

/// Adds its figures to the result.
typedef bool stage_fn(const bench *bench, json_t *result);
stage_fn time_evolution, time_features, time_evaluation, time_training, time_sampling, time_latency,
    time_targets, measure_accuracy;

/// Does the work for so many maps, and waits for it.
typedef bool work_fn(void *job, uint64_t maps);

typedef struct workload {
    work_fn *work;
    void *job;
    uint64_t maps; ///< In a repeat, or 0 for as many as fill the options' seconds.
    int repeats;
    backend *backend;          ///< Where a model runs, if one does.
    double operations_per_map; ///< If not 0, the rate is compared with the back end's peak.
} workload;

/// Adds the times, the rate and the share of the peak to the result.
bool time_workload(const bench *bench, workload load, json_t *result);

/// The most arithmetic operations a second that a back end can do in its precision, right now.
bool measure_peak(backend *backend, double *rate);

/// Levels evolved from the options' seed plus `offset`, laid end to end. The caller frees them.
uint8_t *evolve_levels(const bench *bench, uint64_t count, uint64_t offset);
/// The same as sequences.
token_set evolve_sequences(const bench *bench, uint64_t count, uint64_t offset);

/// The options for sampling `count` levels in the precision under test.
mlqd_sample_options bench_sample_options(const bench *bench, uint64_t count);
