// Evaluating: loads levels and their training data, and measures the one against the other.
#include "api/position.h"
#include "api/results.h"
#include "base/memory.h"
#include "io/h5_file.h"
#include "io/level_set.h"
#include "metrics/metrics.h"

#include <stdlib.h>

mlqd_eval_options mlqd_default_eval_options(void) {
    return (mlqd_eval_options){.reruns = 1000};
}

// An HDF5 file names its domain and a text file does not, so the HDF5 one is read first.
static bool load_both(mlqd_context *context, level_set *levels, const char *levels_path,
                      level_set *data, const char *train_path) {
    if (train_path && h5_has_signature(train_path) && !h5_has_signature(levels_path)) {
        return level_set_load(data, context, train_path, NULL, 0) &&
               level_set_load_like(levels, context, levels_path, data->domain);
    }
    return level_set_load(levels, context, levels_path, NULL, 0) &&
           (!train_path || level_set_load_like(data, context, train_path, levels->domain));
}

static bool drop_infeasible(mlqd_context *context, const mlqd_domain *domain, level_array *levels) {
    feature_set features;
    bool ok = keep_feasible(context, domain, levels, &features);
    free(features.values);
    return ok;
}

bool evaluate_files(mlqd_context *context, const char *levels_path, const char *train_path,
                    const mlqd_eval_options *options, mlqd_metrics *metrics, json_t **position) {
    clear_error(context);
    level_set levels = {0};
    level_set data = {0};
    bool ok = (!metrics || (check_range(context, "reruns", options->reruns, 1, MAX_RERUNS) &&
                            check_seed(context, options->seed))) &&
              load_both(context, &levels, levels_path, &data, train_path) &&
              check_can_judge(context, levels.domain);
    const mlqd_domain *domain = levels.domain;
    bool places = ok && position && !domain->ops->codec;
    level_array measured = {levels.levels, levels.count};
    level_array train = {data.levels, ok ? level_set_keep_training(&data) : 0};
    if (ok && metrics) {
        ok = measure_levels(context, domain, &measured, levels.discarded, &train, options, metrics);
    } else if (places) {
        ok =
            drop_infeasible(context, domain, &measured) && drop_infeasible(context, domain, &train);
    }
    if (position) {
        *position = ok && places ? position_json(context, domain, measured.levels, measured.count,
                                                 train.levels, train.count)
                                 : NULL;
        ok = ok && (*position || !places);
    }
    level_set_close(&levels);
    level_set_close(&data);
    return ok;
}

bool mlqd_eval(mlqd_context *context, const char *levels_path, const char *train_path,
               const mlqd_eval_options *options, mlqd_metrics *metrics) {
    return evaluate_files(context, levels_path, train_path, options, metrics, NULL);
}

char *mlqd_position(mlqd_context *context, const char *levels_path, const char *train_path) {
    json_t *position = NULL;
    bool ok = evaluate_files(context, levels_path, train_path, NULL, NULL, &position) &&
              (position || FAIL_WITH(context, MLQD_BAD_INPUT,
                                     "%s: these levels are no grids of tiles", levels_path));
    char *text = ok ? json_dumps(position, 0) : NULL;
    json_decref(position);
    return ok && check_allocated(context, text) ? text : NULL;
}
