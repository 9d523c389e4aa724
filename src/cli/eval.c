// `mlqd eval`: measures how feasible, new and diverse levels are.
#include "api/position.h"
#include "api/results.h"
#include "cli/shared_options.h"
#include "report/run_report.h"

static bool eval(cli *cli) {
    mlqd_eval_options options = mlqd_default_eval_options();
    const char *train_path = NULL;
    const char *report_path = NULL;
    const cli_option table[] = {
        {"train", "LEVELS", "the model's dataset, for the unseen ratio and similarity",
         .text = &train_path},
        reruns_option(&options),
        {"report", "FILE", "also write an .html report, with .json and .csv beside it",
         .text = &report_path},
        {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    options.seed = cli->seed;
    mlqd_metrics metrics;
    json_t *position = NULL;
    bool ok = eval_with_report(cli->context, cli->arguments[0], train_path, &options, report_path,
                               &metrics, &position);
    if (ok) {
        json_t *all = metrics_json(&metrics);
        json_object_set(all, "position", position);
        emit_json(cli, all);
    }
    if (ok && !cli->json) {
        print_metrics(stdout, &metrics);
        print_position(stdout, position);
    }
    json_decref(position);
    return ok;
}

const command eval_command = {
    .name = "eval",
    .summary = "Measure how feasible, new and diverse levels are",
    .usage = "LEVELS [--train LEVELS] [options]",
    .example = "mlqd eval samples.h5 --train data.h5",
    .arguments = {"levels to measure"},
    .run = eval,
};
