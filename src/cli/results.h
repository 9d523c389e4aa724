// Results as text and as JSON, for their own commands and for `run`.
#pragma once

#include "cli/cli.h"

#include <stdio.h>

enum { YIELD_TEXT_SIZE = 128 };

json_t *yield_json(const mlqd_yield *yield);
void describe_yield(char text[YIELD_TEXT_SIZE], const mlqd_yield *yield);

json_t *training_json(const mlqd_train_result *result);
void say_training(cli *cli, const char *model_path, const mlqd_train_options *options,
                  const mlqd_train_result *result);

json_t *metrics_json(const mlqd_metrics *metrics);
void print_metrics(FILE *stream, const mlqd_metrics *metrics);
bool save_metrics_csv(mlqd_context *context, const char *path, const mlqd_metrics *metrics);
