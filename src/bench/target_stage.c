// The benchmark's stage "targets". It chooses sets of targets, unless the user gave some, and runs
// a race (race.h) to each set.
#include "bench/race.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/group/group.h"
#include "metrics/statistics.h"
#include "search/goal.h"

#include <stdlib.h>
#include <string.h>

// The default targets come from SURVEYED levels, spread over one search. Its seed is offset by
// OTHER_SEARCH, so that no method in a race evolves those same levels.
enum { SURVEYED = 1000, OTHER_SEARCH = 1000, FEW_FEATURES = 3 };

typedef struct races {
    const bench *bench;
    mlqd_sampler *sampler;
    json_t *cases;
} races;

static bool add_case(const races *all, const char *name, const mlqd_target *targets, int count) {
    json_t *wanted = json_object();
    json_t *methods = json_object();
    bool ok = race_to_targets(all->bench, all->sampler, targets, count, methods);
    for (int i = 0; ok && i < count; i++) {
        json_object_set_new(wanted, targets[i].feature,
                            json_pack("[ff]", targets[i].low - targets[i].tolerance,
                                      targets[i].high + targets[i].tolerance));
    }
    json_array_append_new(
        all->cases, json_pack("{ss so so}", "name", name, "targets", wanted, "methods", methods));
    return ok;
}

static float *survey(const bench *bench) {
    const mlqd_domain *domain = bench->model->domain;
    size_t size = domain->genome_size;
    uint8_t *levels = evolve_levels(bench, bench->options->count, OTHER_SEARCH);
    float *values =
        levels ? allocate(bench->context, SURVEYED, domain->feature_count * sizeof(float)) : NULL;
    size_t stride = bench->options->count / SURVEYED;
    for (size_t i = 0; values && i < SURVEYED; i++) {
        memmove(levels + i * size, levels + i * stride * size, size);
    }
    if (values) {
        find_features(bench->context, domain, levels, SURVEYED, values);
    }
    free(levels);
    return values;
}

// Races to each feature's 95th percentile, then to a few features of the last surveyed level, and
// then to all of that level's features.
static bool add_default_cases(const races *all, const float *values) {
    const mlqd_domain *domain = all->bench->model->domain;
    int width = domain->feature_count;
    mlqd_target of_last[MLQD_MAX_FEATURES];
    for (int feature = 0; feature < width; feature++) {
        const char *name = domain->feature_names[feature];
        double column[SURVEYED];
        for (int i = 0; i < SURVEYED; i++) {
            column[i] = values[i * width + feature];
        }
        of_last[feature] =
            (mlqd_target){name, column[SURVEYED - 1], column[SURVEYED - 1], DEFAULT_TOLERANCE};
        sort_ascending(column, SURVEYED);
        double high = column[SURVEYED * 95 / 100];
        if (!add_case(all, name, &(mlqd_target){name, high, high, DEFAULT_TOLERANCE}, 1)) {
            return false;
        }
    }
    mlqd_target few[FEW_FEATURES];
    int count = min_int(FEW_FEATURES, width);
    for (int i = 0; i < count; i++) {
        few[i] = of_last[(i + 1) * width / (count + 1)];
    }
    return add_case(all, "three of one level's", few, count) &&
           add_case(all, "all of one level's", of_last, width);
}

bool time_targets(const bench *given, json_t *result) {
    const bench_options *options = given->options;
    bench bench = {given->context, options->aiming_model ? options->aiming_model : given->model,
                   options};
    mlqd_sample_options sampling = bench_sample_options(&bench, RACE_LEVELS);
    races all = {&bench, mlqd_sampler_create(bench.context, bench.model, &sampling), json_array()};
    json_object_update_new(result,
                           json_pack("{si sb so}", "maps", RACE_LEVELS, "conditional",
                                     bench.model->shape.conditions > 0, "cases", all.cases));
    float *values = all.sampler && options->target_count == 0 ? survey(&bench) : NULL;
    bool ok = values ? add_default_cases(&all, values)
                     : all.sampler && options->target_count > 0 &&
                           add_case(&all, "as given", options->targets, options->target_count);
    free(values);
    mlqd_sampler_destroy(all.sampler);
    return ok;
}
