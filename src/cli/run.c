#include "base/atomic_file.h"
#include "base/path.h"
#include "cli/results.h"
#include "cli/run_setup.h"
#include "report/sections.h"

#include <stdlib.h>
#include <string.h>

enum { TERMINAL_WIDTH = 80, GAP = 2, MAX_PREVIEWS = 8 };

typedef struct pipeline {
    cli *cli;
    run_setup setup;
    json_t *results;
    char *previews[MAX_PREVIEWS];
    int preview_count;
} pipeline;

static void report_yield(pipeline *run, const char *stage, int file, const mlqd_yield *yield) {
    char summary[YIELD_TEXT_SIZE];
    describe_yield(summary, yield);
    say(run->cli, "%s: %s\n", run->setup.paths[file], summary);
    json_object_set_new(run->results, stage, yield_json(yield));
}

static bool evolve_stage(pipeline *run, const mlqd_domain *domain) {
    say(run->cli, "\n[1/4] Evolving\n");
    if (run->setup.train.resume && path_exists(run->setup.paths[DATA])) {
        say(run->cli, "%s: kept from the earlier run\n", run->setup.paths[DATA]);
        return true;
    }
    run->setup.evolve.path = run->setup.paths[DATA];
    mlqd_yield yield;
    if (!mlqd_evolve(run->cli->context, domain, &run->setup.evolve, &yield)) {
        return false;
    }
    report_yield(run, "evolve", DATA, &yield);
    return true;
}

static bool train_stage(pipeline *run) {
    say(run->cli, "\n[2/4] Training\n");
    mlqd_train_result result;
    if (!mlqd_train(run->cli->context, run->setup.paths[DATA], run->setup.paths[MODEL],
                    &run->setup.train, &result)) {
        return false;
    }
    say_training(run->cli, run->setup.paths[MODEL], &run->setup.train, &result);
    json_object_set_new(run->results, "train", training_json(&result));
    return true;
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

static bool sample_stage(pipeline *run) {
    mlqd_context *context = run->cli->context;
    say(run->cli, "\n[3/4] Sampling\n");
    run->setup.sample.path = run->setup.paths[SAMPLES];
    run->setup.sample.on_levels = keep_previews;
    run->setup.sample.user = run;
    mlqd_model *model = mlqd_model_load(context, run->setup.paths[MODEL]);
    mlqd_yield yield;
    bool ok = model && mlqd_sample(context, model, &run->setup.sample, &yield);
    mlqd_model_destroy(model);
    if (ok) {
        report_yield(run, "sample", SAMPLES, &yield);
    }
    mlqd_render_options sheet = mlqd_default_render_options();
    return ok &&
           mlqd_render(context, run->setup.paths[SAMPLES], run->setup.paths[SHEET], &sheet) > 0;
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

static char *metrics_table(const mlqd_metrics *metrics) {
    char *table = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&table, &size);
    if (stream) {
        print_metrics(stream, metrics);
        fclose(stream);
    }
    return table;
}

static run_costs costs_of(const json_t *results) {
    const json_t *evolve = json_object_get(results, "evolve");
    return (run_costs){1 / number_in(evolve, "maps_per_second"),
                       1 / number_in(json_object_get(results, "sample"), "maps_per_second"),
                       number_in(evolve, "seconds") +
                           number_in(json_object_get(results, "train"), "seconds")};
}

static bool eval_stage(pipeline *run) {
    say(run->cli, "\n[4/4] Evaluating\n");
    mlqd_metrics metrics;
    if (!mlqd_eval(run->cli->context, run->setup.paths[SAMPLES], run->setup.paths[DATA],
                   &run->setup.eval, &metrics)) {
        return false;
    }
    json_object_set_new(run->results, "eval", metrics_json(&metrics));
    char *table = metrics_table(&metrics);
    mlqd_context *context = run->cli->context;
    run_costs costs = costs_of(run->results);
    run_report report = {run->setup.paths[SAMPLES], run->setup.paths[DATA], run->setup.paths[MODEL],
                         &metrics, &costs};
    bool ok = save_text(context, run->setup.paths[METRICS_TEXT], table, "") &&
              save_json(context, run->setup.paths[METRICS_JSON], run->results) &&
              save_metrics_csv(context, run->setup.paths[METRICS_CSV], &metrics) &&
              write_run_report(context, &report, run->setup.paths[REPORT]);
    if (ok) {
        say(run->cli, "%s and %s are written.\nFor more maps: %s sample %s --count 10\n\n",
            run->setup.paths[SHEET], run->setup.paths[REPORT], run->cli->argv[0],
            run->setup.paths[MODEL]);
        say_previews(run);
        say(run->cli, "\n%s", table);
    }
    free(table);

    return ok;
}

static bool run_pipeline(cli *cli) {
    pipeline run = {.cli = cli};
    const mlqd_domain *domain =
        read_run_setup(cli, &run.setup) ? chosen_domain(cli, run.setup.side) : NULL;
    if (run.setup.train.resume && !cli->domain_name && run.setup.side == SIDE_NOT_GIVEN) {
        mlqd_set_domain(cli->context, NULL); // The earlier run's data knows its own.
    }
    bool ok = domain && prepare_run_folder(cli, &run.setup);
    if (ok) {
        run.results =
            json_pack("{ss}", "preset", run.setup.preset == PRESET_SMALL ? "small" : "paper");
        say(cli, run.setup.preset == PRESET_SMALL
                     ? "This is the small preset, about two minutes on two "
                       "cores; --preset paper is full size.\n"
                     : "This is the paper preset, hours on a CPU; Ctrl-C stops "
                       "it and --resume carries on.\n");
    }
    ok = ok && evolve_stage(&run, domain) && train_stage(&run) && sample_stage(&run) &&
         eval_stage(&run);
    if (ok) {
        emit_json(cli, json_incref(run.results));
    }
    json_decref(run.results);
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
    .run = run_pipeline,
};
