// `mlqd run`: the whole pipeline, with a line or two about each stage as it goes.
#include "api/run.h"
#include "api/results.h"
#include "cli/shared_options.h"

#include <stdlib.h>
#include <string.h>

enum { TERMINAL_WIDTH = 80, GAP = 2, MAX_PREVIEWS = 8 };

typedef struct pipeline {
    cli *cli;
    mlqd_run_options options;
    run_paths paths;
    char *previews[MAX_PREVIEWS]; // The first samples, as text.
    int preview_count;
} pipeline;

// The first reading finds out where the defaults come from, and the second overrides them.
static bool read_options(cli *cli, mlqd_run_options *options) {
    const char *preset = NULL;
    int side = 0;
    cli_option own[PIPELINE_OPTION_COUNT];
    cli_option training[TRAINING_OPTION_COUNT];
    pipeline_options(
        own, options,
        (cli_option){"preset", "small|paper|game",
                     "a quick run, the paper's, or a generator to ship; the defaults below are "
                     "small's [game for a definition of tiles, or else small]",
                     .text = &preset},
        &side);
    training_options(training, &options->train);
    const cli_option further[] = {unconstrained_option(&options->sample.unconstrained),
                                  patience_option(&options->evolve),
                                  {0}};
    const cli_option *const tables[] = {own, further, training, NULL};
    if (!parse_option_tables(cli, tables) ||
        (side != SIDE_NOT_GIVEN && !chosen_domain(cli, side))) {
        return false;
    }
    bool resumes = options->train.resume;
    if (!mlqd_apply_preset(cli->context, preset, options) ||
        (resumes && !mlqd_recall_run_options(cli->context, options))) {
        return false;
    }
    cli->seed = options->seed;
    parse_option_tables(cli, tables);
    options->seed = cli->seed;
    return true;
}

// Each stage's heading follows the result of the stage before.
static void say_stage(void *user, run_stage stage, const mlqd_run_result *result) {
    const pipeline *run = user;
    cli *cli = run->cli;
    if (stage == STAGE_EVOLVE) {
        say(cli, "This is the %s preset, %s.\n\n[1/4] Evolving\n", run->options.preset,
            is_preset(&run->options, "paper")
                ? "hours on a CPU; Ctrl-C stops it and --resume carries on"
            : is_preset(&run->options, "game")
                ? "five to ten minutes on two cores; --preset small is quicker"
                : "about two minutes on two cores; --preset paper is full size");
    } else if (stage == STAGE_TRAIN) {
        if (result->evolve.generated > 0) {
            say_yield(cli, run->paths[RUN_DATA], &result->evolve);
        } else {
            say(cli, "%s: kept from the earlier run\n", run->paths[RUN_DATA]);
        }
        say(cli, "\n[2/4] Training\n");
    } else if (stage == STAGE_SAMPLE) {
        say_training(cli, run->paths[RUN_MODEL], &run->options.train, &result->train);
        say(cli, "\n[3/4] Sampling\n");
    } else {
        say_yield(cli, run->paths[RUN_SAMPLES], &result->sample);
        say(cli, "\n[4/4] Evaluating\n");
    }
}

static bool keep_previews(void *user, const mlqd_domain *domain, const uint8_t *levels,
                          size_t count) {
    pipeline *run = user;
    for (size_t i = 0; i < count && run->preview_count < MAX_PREVIEWS; i++) {
        char *text = level_text(run->cli, domain, levels + i * mlqd_level_size(domain));
        if (!text) {
            return false;
        }
        run->previews[run->preview_count++] = text;
    }
    return true;
}

static void say_previews(const pipeline *run) {
    int width = (int)strcspn(run->previews[0], "\n");
    int shown = (TERMINAL_WIDTH + GAP) / (width + GAP);
    for (size_t row = 0; run->previews[0][row]; row += width + 1) {
        for (int i = 0; i < shown && i < run->preview_count; i++) {
            say(run->cli, "%*s%.*s", i ? GAP : 0, "", width, run->previews[i] + row);
        }
        say(run->cli, "\n");
    }
}

static bool run_all(cli *cli) {
    pipeline run = {cli, mlqd_default_run_options()};
    mlqd_run_options *options = &run.options;
    mlqd_run_result result;
    bool ok =
        read_options(cli, options) && name_run_files(cli->context, options->folder, run.paths);
    options->sample.on_levels = keep_previews;
    options->sample.user = &run;
    ok = ok && run_pipeline(cli->context, options, &result, say_stage, &run) &&
         mlqd_render_run(cli->context, options->folder, &result) &&
         emit_json(cli, run_json(options, &result));
    if (ok && !cli->json && !cli->quiet) {
        say(cli, "%s and %s are written.\nFor more maps: %s sample %s --count 10\n\n",
            run.paths[RUN_SHEET], run.paths[RUN_REPORT], cli->argv[0], run.paths[RUN_MODEL]);
        say_previews(&run);
        putchar('\n');
        print_metrics(stdout, &result.eval);
    }
    for (int i = 0; i < run.preview_count; i++) {
        free(run.previews[i]);
    }
    return ok;
}

const command run_command = {
    .name = "run",
    .summary = "Evolve, train, sample and evaluate, into one folder",
    .usage = "[options]",
    .example = "mlqd run -o mlqd-run",
    .has_own_domain = true,
    .takes_examples = true,
    .run = run_all,
};
