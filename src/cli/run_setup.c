#include "cli/run_setup.h"

#include "base/atomic_file.h"

#include <stdio.h>

#include <string.h>

void apply_preset(run_setup *run) {
    run->evolve = mlqd_default_evolve_options();
    run->evolve.algorithm = NULL;
    run->train = mlqd_default_train_options();
    run->sample = mlqd_default_sample_options();
    run->eval = mlqd_default_eval_options();
    if (run->preset == PRESET_PAPER) {
        run->sample.count = 800000;
        return;
    }
    run->evolve.count = 400000;
    run->train.dim = run->train.ffn = 64;
    run->train.epochs = 1;
    run->train.learning_rate = 0.008;
    run->sample.count = 10000;
}

static bool name_files(cli *cli, run_setup *run) {
    static const char *const names[FILE_COUNT] = {"run.json",     "data.h5",     "model.h5",
                                                  "samples.h5",   "samples.png", "metrics.txt",
                                                  "metrics.json", "metrics.csv", "report.html"};
    for (int i = 0; i < FILE_COUNT; i++) {
        if (snprintf(run->paths[i], PATH_MAX, "%s/%s", run->folder, names[i]) >= PATH_MAX) {
            return cli_fail(cli, EXIT_USAGE, "the folder's name is too long");
        }
    }
    return true;
}

static bool recall(cli *cli, run_setup *run) {
    json_t *choices = json_load_file(run->paths[CHOICES], 0, NULL);
    json_int_t samples = 0;
    int paper = 0;
    if (json_unpack(choices, "{sb sI}", "paper_preset", &paper, "samples", &samples) == 0) {
        run->preset = paper ? PRESET_PAPER : PRESET_SMALL;
        apply_preset(run);
        run->sample.count = (uint64_t)samples;
        // A folder that does not say is older than constrained decoding.
        run->sample.unconstrained = !json_is_false(json_object_get(choices, "unconstrained"));
    }
    json_decref(choices);
    bool ok = mlqd_recall_train_options(cli->context, run->paths[MODEL], &run->train);
    cli->seed = run->train.seed;
    return ok;
}

void pipeline_options(cli_option table[PIPELINE_OPTION_COUNT], run_setup *run) {
    const cli_option all[PIPELINE_OPTION_COUNT] = {
        output_option(&run->folder, "FOLDER", "where the files go"),
        {"preset", "small|paper", "the size of the run; the defaults below are small's [small]",
         .choice = &run->preset},
        side_option(&run->side),
        {"count", "N", "levels to evolve", .count = &run->evolve.count, .letter = 'n'},
        {"samples", "N", "levels to sample", .count = &run->sample.count},
        reruns_option(&run->eval),
        {0}};
    memcpy(table, all, sizeof all);
}

bool read_run_setup(cli *cli, run_setup *run) {
    *run = (run_setup){.folder = "mlqd-run"};
    int precision = MLQD_PRECISION_AUTO;
    cli_option own[PIPELINE_OPTION_COUNT];
    pipeline_options(own, run);
    cli_option training[TRAINING_OPTION_COUNT];
    training_options(training, &run->train, &precision);
    const cli_option decoding[] = {unconstrained_option(&run->sample.unconstrained), {0}};
    const cli_option *const tables[] = {own, decoding, training, NULL};

    // The first pass finds out where the defaults come from, and the second overrides them.
    apply_preset(run);
    if (!parse_option_tables(cli, tables) || !name_files(cli, run)) {
        return false;
    }
    bool resume = run->train.resume;
    apply_preset(run);
    if (resume && !recall(cli, run)) {
        return false;
    }
    precision = (int)run->train.precision;
    parse_option_tables(cli, tables);
    return finish_run_setup(cli, run, precision);
}

bool finish_run_setup(cli *cli, run_setup *run, int precision) {
    run->evolve.seed = run->train.seed = run->sample.seed = run->eval.seed = cli->seed;
    run->train.precision = run->sample.precision = (mlqd_precision)precision;
    if (run->sample.count < 1 || run->sample.count > MLQD_MAX_LEVELS) {
        return cli_fail(cli, EXIT_USAGE, "--samples must be from 1 to %d", MLQD_MAX_LEVELS);
    }
    if (run->eval.reruns < 1) {
        return cli_fail(cli, EXIT_USAGE, "--reruns must be at least 1");
    }
    return check_range(cli->context, "count", (double)run->evolve.count, 1, MLQD_MAX_LEVELS) &&
           mlqd_check_train_options(cli->context, &run->train);
}

bool prepare_run_folder(cli *cli, run_setup *run) {
    json_t *choices =
        json_pack("{sb sI sb}", "paper_preset", run->preset == PRESET_PAPER, "samples",
                  (json_int_t)run->sample.count, "unconstrained", run->sample.unconstrained);
    bool ok = make_parent_folders(cli->context, run->paths[CHOICES]) &&
              save_json(cli->context, run->paths[CHOICES], choices);
    json_decref(choices);
    return ok;
}
