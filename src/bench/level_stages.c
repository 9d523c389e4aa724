// The benchmark's stages that do not run the model: evolution, features and evaluation. They take
// only the domain from it.
#include "bench/stage.h"

#include "api/output.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/group/group.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool evolve(const bench *bench, mlqd_evolve_options options, uint64_t count,
                   uint64_t offset) {
    options.algorithm = mlqd_default_evolve_options().algorithm;
    options.count = count;
    options.seed = (bench->options->seed + offset) & INT64_MAX;
    mlqd_yield yield;
    return mlqd_evolve(bench->context, bench->model->domain, &options, &yield);
}

uint8_t *evolve_levels(const bench *bench, uint64_t count, uint64_t offset) {
    uint8_t *levels = allocate(bench->context, count, bench->model->domain->genome_size);
    uint8_t *end = levels;
    if (levels && !evolve(bench, (mlqd_evolve_options){.on_levels = append_levels, .user = &end},
                          count, offset)) {
        free(levels);
        return NULL;
    }
    return levels;
}

static bool evolve_once(void *job, uint64_t maps) {
    return evolve(job, (mlqd_evolve_options){0}, maps, 0);
}

bool time_evolution(const bench *bench, json_t *result) {
    const bench_options *options = bench->options;
    return time_workload(
        bench, (workload){evolve_once, (void *)bench, options->count, options->repeats}, result);
}

typedef struct features_job {
    const bench *bench;
    uint8_t *levels;
    float *values;
} features_job;

static bool measure_once(void *job, uint64_t maps) {
    features_job *features = job;
    find_features(features->bench->context, features->bench->model->domain, features->levels, maps,
                  features->values);
    return true;
}

bool time_features(const bench *bench, json_t *result) {
    const bench_options *options = bench->options;
    features_job job = {bench, evolve_levels(bench, options->count, 0)};
    if (job.levels) {
        job.values = allocate(bench->context, options->count,
                              bench->model->domain->feature_count * sizeof(float));
    }
    bool ok = job.values &&
              time_workload(bench, (workload){measure_once, &job, options->count, options->repeats},
                            result);
    free(job.levels);
    free(job.values);
    return ok;
}

// Evaluation makes at most one re-run for this many levels. Otherwise the re-runs would be all that
// a small count times.
enum { LEVELS_PER_RERUN = 1000 };

enum { TRAINING_FILE, MEASURED_FILE, FILES };

static_assert(TRAINING_FILE == 0 && MEASURED_FILE == 1,
              "these are also the offsets of the files' seeds");

typedef struct evaluation_job {
    const bench *bench;
    mlqd_eval_options options;
    char *paths[FILES];
} evaluation_job;

static bool evaluate_once(void *job, uint64_t maps) {
    (void)maps;
    evaluation_job *files = job;
    mlqd_metrics metrics;
    return mlqd_eval(files->bench->context, files->paths[MEASURED_FILE],
                     files->paths[TRAINING_FILE], &files->options, &metrics);
}

// As in the paper, as many levels are measured as the training split holds.
bool time_evaluation(const bench *bench, json_t *result) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *folder = format_text(bench->context, "%s/mlqd-bench-XXXXXX", parent);
    bool made = folder && (mkdtemp(folder) || FAIL_WITH(bench->context, MLQD_SYSTEM_ERROR,
                                                        "%s: cannot make a folder there: %s",
                                                        parent, strerror(errno)));
    const uint64_t counts[FILES] = {
        [TRAINING_FILE] = bench->options->count, [MEASURED_FILE] = bench->options->count * 4 / 5};
    evaluation_job job = {bench, mlqd_default_eval_options()};
    job.options.reruns =
        (int)min_size(job.options.reruns, bench->options->count / LEVELS_PER_RERUN);
    json_object_set_new(result, "reruns", json_integer(job.options.reruns));
    bool ok = made;
    for (int i = 0; ok && i < FILES; i++) {
        job.paths[i] = format_text(bench->context, "%s/%d.h5", folder, i);
        ok = job.paths[i] &&
             evolve(bench, (mlqd_evolve_options){.path = job.paths[i]}, counts[i], i);
    }
    ok = ok &&
         time_workload(
             bench, (workload){evaluate_once, &job, counts[MEASURED_FILE], bench->options->repeats},
             result);
    for (int i = 0; i < FILES && job.paths[i]; i++) {
        unlink(job.paths[i]);
        free(job.paths[i]);
    }
    if (made) {
        rmdir(folder);
    }
    free(folder);
    return ok;
}
