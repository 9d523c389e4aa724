// Evaluating: loads levels and their training data, and measures the one against the other.
#include "api/results.h"
#include "io/h5_file.h"
#include "io/level_set.h"
#include "metrics/metrics.h"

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

bool mlqd_eval(mlqd_context *context, const char *levels_path, const char *train_path,
               const mlqd_eval_options *options, mlqd_metrics *metrics) {
    clear_error(context);
    level_set levels = {0};
    level_set data = {0};
    bool ok = check_range(context, "reruns", options->reruns, 1, MAX_RERUNS) &&
              check_seed(context, options->seed) &&
              load_both(context, &levels, levels_path, &data, train_path) &&
              check_can_judge(context, levels.domain);
    if (ok) {
        level_array measured = {levels.levels, levels.count};
        level_array train = {data.levels, level_set_keep_training(&data)};
        ok = measure_levels(context, levels.domain, &measured, levels.discarded, &train, options,
                            metrics);
    }
    level_set_close(&levels);
    level_set_close(&data);
    return ok;
}
