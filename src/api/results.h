// The results of the pipeline's stages as JSON, CSV and text, which files and front ends share.
#pragma once

#include "base/json.h"

#include <stdio.h>

/// The most density estimates that one set of metrics may average.
enum { MAX_RERUNS = 1000000 };

json_t *yield_json(const mlqd_yield *yield);
json_t *training_json(const mlqd_train_result *result);
json_t *metrics_json(const mlqd_metrics *metrics);

/// Prints the metrics as a table for people.
void print_metrics(FILE *stream, const mlqd_metrics *metrics);
bool save_metrics_csv(mlqd_context *context, const char *path, const mlqd_metrics *metrics);
