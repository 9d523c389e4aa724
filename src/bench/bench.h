// Times each stage of the pipeline on this machine.
#pragma once

#include "base/context.h"

#include <jansson.h>

typedef struct bench_options {
    const char *stages; ///< Names joined by commas, or NULL for all that measure speed.
    int repeats;
    uint64_t count; ///< Levels to evolve; the stages after it scale from this as in the paper.
    double seconds; ///< For a repeat of training or sampling, and for a method to hit targets.
    mlqd_precision precision;
    uint64_t seed;
    bool unconstrained;
    const mlqd_model *aiming_model; ///< For the stage "targets", if it is not the others' model.
    const mlqd_target *targets;     ///< In place of that stage's own.
    int target_count;
} bench_options;

/// Hears of each stage's result, as docs/performance.md describes it, when it is ready.
typedef void bench_result_fn(void *user, const char *stage, json_t *result);

bench_options default_bench_options(void);

bool run_bench(mlqd_context *context, const mlqd_model *model, const bench_options *options,
               bench_result_fn *on_result, void *user);
