// The HTML report on a set of levels, for `eval` and for mlqd_render_run.
#pragma once

#include "base/json.h"

/// Runs mlqd_eval. If `report_path` is not NULL, it also writes the report there, with the metrics
/// as .json and .csv beside it.
bool eval_with_report(mlqd_context *context, const char *levels_path, const char *train_path,
                      const mlqd_eval_options *options, const char *report_path,
                      mlqd_metrics *metrics, json_t **position);
