// What `run` is to do: a preset, under an earlier run's choices, under the options given.
#pragma once

#include "cli/shared_options.h"

#include <limits.h>

enum { PRESET_SMALL, PRESET_PAPER };
enum {
    CHOICES,
    DATA,
    MODEL,
    SAMPLES,
    SHEET,
    METRICS_TEXT,
    METRICS_JSON,
    METRICS_CSV,
    REPORT,
    FILE_COUNT
};

typedef struct run_setup {
    const char *folder;
    char paths[FILE_COUNT][PATH_MAX];
    int preset;
    int side;
    mlqd_evolve_options evolve;
    mlqd_train_options train;
    mlqd_sample_options sample;
    mlqd_eval_options eval;
} run_setup;

/// Finds every mistake that it can before any file is replaced.
bool read_run_setup(cli *cli, run_setup *run);

/// Makes the folder, and notes in it what a resumed run could not learn from the checkpoint.
bool prepare_run_folder(cli *cli, run_setup *run);

// The parts that `study` shares.
enum { PIPELINE_OPTION_COUNT = 7 };
void pipeline_options(cli_option table[PIPELINE_OPTION_COUNT], run_setup *run);
void apply_preset(run_setup *run);
/// Spreads the seed and the precision over the stages, and checks the options.
bool finish_run_setup(cli *cli, run_setup *run, int precision);
