// Options that several commands take.
#pragma once

#include "api/domains.h"
#include "cli/options.h"

/// Makes the -o option. `require_output` fails unless it was given.
cli_option output_option(const char **path, const char *placeholder, const char *help);
bool require_output(cli *cli, const char *path, const char *example);

cli_option precision_option(mlqd_precision *precision, bool for_sampling);
cli_option unconstrained_option(bool *unconstrained);
cli_option reruns_option(mlqd_eval_options *options);

/// Makes the --side option, and sets *side to SIDE_NOT_GIVEN.
cli_option side_option(int *side);
/// Makes cli->domain the one that --domain and --side name, or the default one.
const mlqd_domain *chosen_domain(cli *cli, int side);

cli_option window_option(const char **text, const char *help);
cli_option patience_option(mlqd_evolve_options *options);

enum { TRAINING_OPTION_COUNT = 19, PIPELINE_OPTION_COUNT = 7 };

/// These fill a whole table: for the model and its training, and for the rest of `run` and `study`.
void training_options(cli_option table[TRAINING_OPTION_COUNT], mlqd_train_options *options);
void pipeline_options(cli_option table[PIPELINE_OPTION_COUNT], mlqd_run_options *options,
                      cli_option preset, int *side);
