// Options that several commands take.
#pragma once

#include "cli/options.h"

/// The -o option; `require_output` fails unless it was given.
cli_option output_option(const char **path, const char *placeholder, const char *help);
bool require_output(cli *cli, const char *path, const char *example);

cli_option precision_option(int *precision, bool for_sampling);
cli_option unconstrained_option(bool *unconstrained);
cli_option reruns_option(mlqd_eval_options *options);

enum { SIDE_NOT_GIVEN = -1 };

cli_option side_option(int *side);
/// Makes cli->domain the one that --domain and --side name, or the default one.
const mlqd_domain *chosen_domain(cli *cli, int side);
/// Other than sketches.
bool names_other_domain(const cli *cli);

cli_option window_option(const char **text, const char *help);
/// Leaves the size alone if the text is NULL.
bool parse_window(cli *cli, const char *text, int *width, int *height);

enum { TRAINING_OPTION_COUNT = 12 };

/// Fills a whole table for the model and its training; precision goes to an int of its own.
void training_options(cli_option table[TRAINING_OPTION_COUNT], mlqd_train_options *options,
                      int *precision);

/// The file for a MODEL argument: a path or the name of a shipped model. For NULL it is the paper's
/// model, or the conditional one if there are targets to aim at. The caller frees it.
char *model_path(cli *cli, const char *given, bool aiming);
mlqd_model *load_model(cli *cli, const char *given, bool aiming);
