#include "bench/hunt.h"

#include "api/sampler.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "metrics/level_table.h"
#include "search/polish.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

// From a random level, local search has further to go than from a near miss.
enum { SEARCH_STEPS = 512, STARTS_PER_THREAD = 8 };

// A long search hands over its first levels late, so short ones, with the same levels, come first.
enum { FEWEST_EVOLVED = 1024, MOST_EVOLVED_AGAIN = 8192 };

// Fewer at once would time the sampler's latency.
enum { FEWEST_DRAWN = 16 };

typedef struct hunt {
    mlqd_context *context;
    const mlqd_domain *domain;
    mlqd_sampler *sampler;
    mlqd_sample_options options;
    goal goal;
    double deadline;
    bool over;
    level_table distinct;
    uint8_t *levels; // [HUNTED_LEVELS, genome_size]
    size_t found;
} hunt;

static bool keep_hits(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    hunt *hunt = user;
    size_t size = domain->genome_size;
    double misses[MAX_GROUP_SIZE];
    for (size_t i = 0; i < count && hunt->found < HUNTED_LEVELS; i++, levels += size) {
        if (i % MAX_GROUP_SIZE == 0) {
            measure_misses(domain, &hunt->goal, levels, (int)min_size(MAX_GROUP_SIZE, count - i),
                           misses);
        }
        if (misses[i % MAX_GROUP_SIZE] == 0 && !level_table_has(&hunt->distinct, levels)) {
            memcpy(hunt->levels + hunt->found * size, levels, size);
            level_table_add(&hunt->distinct, hunt->found++);
        }
    }
    hunt->over = hunt->found == HUNTED_LEVELS || omp_get_wtime() > hunt->deadline;
    return !hunt->over;
}

// Each method runs until keep_hits or a failure stops it.
static void draw(hunt *hunt, bool polished) {
    mlqd_sample_options options = hunt->options;
    options.keep_infeasible = !polished;
    mlqd_yield yield;
    random_stream seeds = random_open(options.seed, RANDOM_SAMPLING, 0);
    do {
        options.count = max_size(FEWEST_DRAWN, HUNTED_LEVELS - hunt->found);
        options.seed = random_word(&seeds);
    } while (mlqd_sampler_draw(hunt->sampler, &options, &yield));
}

static void draw_plainly(hunt *hunt) {
    draw(hunt, false);
}

static void draw_and_polish(hunt *hunt) {
    draw(hunt, true);
}

static void filter_evolution(hunt *hunt) {
    mlqd_evolve_options options = mlqd_default_evolve_options();
    options.count = FEWEST_EVOLVED;
    options.seed = hunt->options.seed;
    options.on_levels = keep_hits;
    options.user = hunt;
    mlqd_yield yield;
    while (mlqd_evolve(hunt->context, hunt->domain, &options, &yield)) {
        options.count = options.count < MOST_EVOLVED_AGAIN ? 8 * options.count : MLQD_MAX_LEVELS;
    }
}

static void search_locally(hunt *hunt) {
    const mlqd_domain *domain = hunt->domain;
    size_t size = domain->genome_size;
    size_t count = (size_t)STARTS_PER_THREAD * hunt->context->threads;
    uint8_t *levels = allocate(hunt->context, count * (1 + MAX_GROUP_SIZE), size);
    for (uint64_t first = 0; levels && report_progress(hunt->context, "searching", 0, 0);
         first += count) {
#pragma omp parallel for num_threads(hunt->context->threads) schedule(dynamic)
        for (size_t i = 0; i < count; i++) {
            random_stream random = random_open(hunt->options.seed, RANDOM_POLISH, first + i);
            polisher polisher = {domain, &hunt->goal, SEARCH_STEPS, NULL,
                                 levels + (count + i * MAX_GROUP_SIZE) * size};
            double miss = 0;
            domain->ops->randomize(domain, levels + i * size, &random);
            measure_misses(domain, &hunt->goal, levels + i * size, 1, &miss);
            polish(&polisher, levels + i * size, miss, &random);
        }
        if (!keep_hits(hunt, domain, levels, count)) {
            break;
        }
    }
    free(levels);
}

// The share of tiles in which two of the levels differ, on average.
static double variety(const hunt *hunt) {
    size_t size = hunt->domain->genome_size;
    double different = 0;
    for (size_t i = 0; i < HUNTED_LEVELS * size; i++) {
        for (size_t later = i + size; later < HUNTED_LEVELS * size; later += size) {
            different += hunt->levels[i] != hunt->levels[later];
        }
    }
    return 2 * different / ((double)size * HUNTED_LEVELS * (HUNTED_LEVELS - 1));
}

// It repeats with other seeds while there is time. A repeat that is cut short still counts for its
// share of the levels, so that slow seeds are not left out.
static bool time_method(const bench *bench, hunt hunt, void (*method)(struct hunt *),
                        json_t *result) {
    hunt.deadline = omp_get_wtime() + bench->options->seconds;
    double seconds = 0;
    double varieties = 0;
    size_t found = 0;
    int finished = 0;
    for (int i = 0; i < bench->options->repeats && finished == i; i++) {
        hunt.options.seed = (bench->options->seed + i) & INT64_MAX;
        hunt.options.user = &hunt;
        hunt.found = 0;
        hunt.over = false;
        if (!level_table_reserve(&hunt.distinct, hunt.context, hunt.levels, HUNTED_LEVELS,
                                 hunt.domain->genome_size)) {
            return false;
        }
        double start = omp_get_wtime();
        method(&hunt);
        seconds += omp_get_wtime() - start;
        level_table_close(&hunt.distinct);
        if (!hunt.over && hunt.context->status != MLQD_TOO_INFEASIBLE) {
            return false;
        }
        clear_error(hunt.context);
        found += hunt.found;
        if (hunt.found == HUNTED_LEVELS) {
            finished++;
            varieties += variety(&hunt);
        }
    }
    json_object_update_new(result, json_pack("{so sI so}", "seconds",
                                             json_figure(seconds * HUNTED_LEVELS / (double)found),
                                             "found", (json_int_t)found, "variety",
                                             json_figure(varieties / finished)));
    return true;
}

bool race_to_targets(const bench *bench, mlqd_sampler *sampler, const mlqd_target *targets,
                     int count, json_t *methods) {
    static const struct {
        const char *name;
        void (*run)(hunt *hunt);
    } entrants[] = {{"model", draw_plainly},
                    {"polished", draw_and_polish},
                    {"evolution", filter_evolution},
                    {"local_search", search_locally}};
    hunt hunt = {bench->context, sampler->model->domain, sampler,
                 bench_sample_options(bench, HUNTED_LEVELS)};
    hunt.options.targets = targets;
    hunt.options.target_count = count;
    hunt.options.on_levels = keep_hits;
    hunt.levels = allocate(hunt.context, HUNTED_LEVELS, hunt.domain->genome_size);
    bool ok =
        hunt.levels && goal_from_targets(&hunt.goal, hunt.context, hunt.domain, targets, count);
    for (size_t i = 0; ok && i < COUNT_OF(entrants); i++) {
        json_t *result = json_object();
        ok = time_method(bench, hunt, entrants[i].run, result);
        json_object_set_new(methods, entrants[i].name, result);
    }
    free(hunt.levels);
    return ok;
}
