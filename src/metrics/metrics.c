#include "metrics/metrics.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/group/group.h"
#include "metrics/level_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { JUDGING_BATCH = 8192 };

bool keep_feasible(mlqd_context *context, const mlqd_domain *domain, level_array *array,
                   feature_set *features) {
    size_t size = domain->genome_size;
    size_t width = (size_t)domain->feature_count;
    float *values = allocate(context, array->count * width, sizeof(float));
    *features = (feature_set){values, 0, domain->feature_count};
    if (!values) {
        return false;
    }
    for (size_t first = 0; first < array->count; first += JUDGING_BATCH) {
        if (!report_progress(context, "measuring", first, array->count)) {
            return false;
        }
        size_t count = min_size(JUDGING_BATCH, array->count - first);
        bool feasible[JUDGING_BATCH];
        find_feasible(context, domain, array->levels + first * size, count, feasible);
        size_t start = features->count;
        for (size_t i = first; i < first + count; i++) {
            if (features->count < i) {
                memcpy(array->levels + features->count * size, array->levels + i * size, size);
            }
            features->count += feasible[i - first];
        }
        find_features(context, domain, array->levels + start * size, features->count - start,
                      values + start * width);
    }
    array->count = features->count;
    return true;
}

static bool measure_novelty(mlqd_context *context, const level_array *levels,
                            const level_array *train, size_t size, mlqd_metrics *metrics) {
    level_table table;
    if (!level_table_open(&table, context, levels->levels, levels->count, size)) {
        return false;
    }
    metrics->unique_ratio = (double)table.unique_count / (double)levels->count;
    level_table_close(&table);
    if (train->count == 0) {
        return true;
    }
    if (!level_table_open(&table, context, train->levels, train->count, size)) {
        return false;
    }
    size_t unseen = level_table_count_absent(&table, context, levels->levels, levels->count);
    metrics->unseen_ratio = (double)unseen / (double)levels->count;
    level_table_close(&table);
    return true;
}

bool measure_levels(mlqd_context *context, const mlqd_domain *domain, level_array *levels,
                    uint64_t discarded, level_array *train, const mlqd_eval_options *options,
                    mlqd_metrics *metrics) {
    uint64_t generated = levels->count + discarded;
    feature_set of_levels = {0};
    feature_set of_train = {0};
    bool ok = keep_feasible(context, domain, levels, &of_levels) &&
              keep_feasible(context, domain, train, &of_train);
    *metrics = (mlqd_metrics){
        .feasible = levels->count,
        .generated = generated,
        .feasibility_ratio = (double)levels->count / (double)generated,
        .unique_ratio = NAN,
        .unseen_ratio = NAN,
        .hypervolume = ok && levels->count > 0 ? hypervolume(&of_levels) : NAN,
        .uniformity = NAN,
        .similarity = NAN,
        .similarity_ceiling = NAN,
        .train_count = train->count,
        .train_hypervolume = ok && train->count > 0 ? hypervolume(&of_train) : NAN,
        .train_uniformity = NAN,
    };
    if (ok && levels->count > 0) {
        ok = measure_novelty(context, levels, train, domain->genome_size, metrics) &&
             compare_distributions(context, &of_levels, &of_train, options, metrics);
    }
    free(of_levels.values);
    free(of_train.values);
    return ok;
}
