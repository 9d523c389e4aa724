#include "api/output.h"
#include "api/sampler.h"
#include "api/tokens.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

// Sampling gives up after GRACE tries, plus TRIES_PER_LEVEL for each feasible level found.
enum { GRACE = 2000, TRIES_PER_LEVEL = 200 };

// Even a request for one level leaves room for this many tries at once.
enum { RETRY_BATCH = 32 };

// The most that a member of a team draws between exchanges.
enum { TEAM_SHARE = 8192 };

typedef struct sampling {
    mlqd_context *context;
    const mlqd_domain *domain;
    const mlqd_sample_options *options;
    mlqd_yield *yield;
    level_output output;
    sampler *sampler;
    uint8_t *levels;
    uint64_t started;
    uint64_t delivered;
} sampling;

mlqd_model *mlqd_model_load(mlqd_context *context, const char *path) {
    clear_error(context);
    h5_file file;
    mlqd_model *model = h5_open(&file, context, path, MODEL_FORMAT) ? read_model(&file) : NULL;
    if (!h5_close(&file, model != NULL)) {
        mlqd_model_destroy(model);
        return NULL;
    }
    return model;
}

mlqd_sample_options mlqd_default_sample_options(void) {
    return (mlqd_sample_options){.count = 10, .top_p = 0.9, .temperature = 1};
}

static bool check_options(mlqd_context *context, const mlqd_sample_options *options) {
    if (!(options->top_p > 0 && options->top_p <= 1)) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "top-p must be above 0 and at most 1, not %g",
                         options->top_p);
    }
    return check_range(context, "temperature", options->temperature, 0.001, 1000);
}

// Goes by number and stops at the last level needed, so the batch size never shows in the result.
static bool take_batch(sampling *job, const token *drawn, size_t count) {
    const mlqd_domain *domain = job->domain;
    mlqd_yield *yield = job->yield;
    size_t kept = 0;
    bool hopeless = false;
    for (size_t i = 0; i < count && !hopeless && job->delivered + kept < job->options->count; i++) {
        uint8_t *level = job->levels + kept * domain->genome_size;
        tokens_to_level(domain, drawn + i * (1 + domain->symbol_count), level);
        bool feasible = domain_feasible(domain, level);
        yield->generated++;
        yield->feasible += feasible;
        kept += feasible || job->options->keep_infeasible;
        hopeless = !job->options->keep_infeasible &&
                   yield->generated >= GRACE + TRIES_PER_LEVEL * yield->feasible;
    }
    job->delivered += kept;
    if (!heed_callback(job->context, output_levels(&job->output, domain, job->levels, kept))) {
        return false;
    }
    return !hopeless ||
           FAIL_WITH(job->context, MLQD_TOO_INFEASIBLE,
                     "gave up: only %" PRIu64 " of %" PRIu64 " sampled levels were feasible; "
                     "train the model longer, or keep the infeasible levels to see why",
                     yield->feasible, yield->generated);
}

// The number at which the job should finish, at the rate so far.
static uint64_t expected_end(const sampling *job) {
    double tries_per_level = ((double)job->yield->generated + 1) / ((double)job->delivered + 1);
    return job->yield->generated +
           (uint64_t)ceil((double)(job->options->count - job->delivered) * tries_per_level);
}

static bool draw_alone(sampling *job, const sampling_rule *rule) {
    size_t count = 0;
    for (uint64_t end = expected_end(job); job->started < end && sampler_has_room(job->sampler);
         job->started += count) {
        count = min_size(end - job->started, job->sampler->capacity);
        sampler_start(job->sampler, rule, job->started, count);
    }
    const token *drawn = sampler_collect(job->sampler, &count);
    return drawn && take_batch(job, drawn, count);
}

// Each member draws a share of the next numbers. All then see them all, and so stop together.
static bool draw_together(sampling *job, const sampling_rule *rule) {
    const team *team = &job->context->team;
    size_t positions = 1 + (size_t)job->domain->symbol_count;
    size_t count = min_size(expected_end(job) - job->started, (size_t)TEAM_SHARE * team->size);
    size_t own = team_share(team, count, team->rank);
    token *drawn = allocate(job->context, count * positions, sizeof(token));
    bool ok = drawn &&
              sampler_draw(job->sampler, rule, job->started + own,
                           team_share(team, count, team->rank + 1) - own, drawn + own * positions);
    for (int rank = 0; ok && rank < team->size; rank++) {
        size_t first = team_share(team, count, rank);
        team_broadcast(team, drawn + first * positions,
                       (team_share(team, count, rank + 1) - first) * positions * sizeof(token),
                       rank);
    }
    for (size_t first = 0; ok && first < count; first += job->sampler->capacity) {
        ok = take_batch(job, drawn + first * positions,
                        min_size(job->sampler->capacity, count - first));
    }
    job->started += count;
    free(drawn);
    return ok;
}

static bool draw_levels(sampling *job) {
    const mlqd_sample_options *options = job->options;
    sampling_rule rule = {options->seed, (float)options->top_p, (float)options->temperature};
    bool ok = true;
    while (ok && job->delivered < options->count) {
        ok = report_progress(job->context, "sampling", job->delivered, options->count) &&
             (job->context->team.size > 1 ? draw_together(job, &rule) : draw_alone(job, &rule));
    }
    sampler_abandon(job->sampler);
    return ok;
}

mlqd_sampler *mlqd_sampler_create(mlqd_context *context, const mlqd_model *model,
                                  const mlqd_sample_options *options) {
    clear_error(context);
    mlqd_sampler *sampler =
        check_options(context, options) ? allocate(context, 1, sizeof *sampler) : NULL;
    if (!sampler) {
        return NULL;
    }
    *sampler = (mlqd_sampler){model, options->precision};
    backend_plan plan = {JOB_DECODING, model->shape, options->precision,
                         max_size(options->count, RETRY_BATCH)};
    if (sampler_open(&sampler->sequences, context, &plan, model->weights)) {
        sampler->levels =
            allocate(context, sampler->sequences.capacity, model->domain->genome_size);
    }
    if (!sampler->levels) {
        mlqd_sampler_destroy(sampler);
        return NULL;
    }
    return sampler;
}

void mlqd_sampler_destroy(mlqd_sampler *sampler) {
    if (sampler) {
        sampler_close(&sampler->sequences);
        free(sampler->levels);
        free(sampler);
    }
}

bool mlqd_sampler_draw(mlqd_sampler *sampler, const mlqd_sample_options *options,
                       mlqd_yield *yield) {
    const backend *backend = sampler->sequences.backend;
    mlqd_context *context = backend->context;
    clear_error(context);
    double start = omp_get_wtime();
    *yield = (mlqd_yield){0};
    sampling job = {.context = context,
                    .domain = sampler->model->domain,
                    .options = options,
                    .yield = yield,
                    .output = {.on_levels = options->on_levels, .user = options->user},
                    .sampler = &sampler->sequences,
                    .levels = sampler->levels};
    level_writer_setup setup = {options->path, job.domain, options->count, options->seed};
    bool ok =
        check_options(context, options) &&
        (options->precision == sampler->precision ||
         FAIL_WITH(context, MLQD_BAD_OPTION, "a sampler keeps the precision it was made with")) &&
        output_open(&job.output, context, &setup);
    if (ok && !sampler->announced) {
        report_note(context, "sampling on %s", backend->description);
        sampler->announced = true;
    }
    ok = output_close(&job.output, ok && draw_levels(&job), yield,
                      json_pack("{ss sf sf sb ss}", "algorithm", "top-p", "top_p", options->top_p,
                                "temperature", options->temperature, "keep_infeasible",
                                options->keep_infeasible, "precision",
                                precision_name(backend->plan.precision)));
    yield->seconds = omp_get_wtime() - start;
    return ok;
}

bool mlqd_sample(mlqd_context *context, const mlqd_model *model, const mlqd_sample_options *options,
                 mlqd_yield *yield) {
    double start = omp_get_wtime();
    *yield = (mlqd_yield){0};
    mlqd_sampler *sampler = mlqd_sampler_create(context, model, options);
    bool ok = sampler && mlqd_sampler_draw(sampler, options, yield);
    mlqd_sampler_destroy(sampler);
    yield->seconds = omp_get_wtime() - start;
    return ok;
}
