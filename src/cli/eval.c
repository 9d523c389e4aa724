#include "base/memory.h"
#include "base/path.h"
#include "cli/results.h"
#include "cli/shared_options.h"
#include "report/sections.h"

#include <stdlib.h>
#include <string.h>

static bool save_report(mlqd_context *context, const run_report *report, const char *path) {
    int stem = (int)(strrchr(path, '.') - path);
    char *json_path = format_text(context, "%.*s.json", stem, path);
    char *csv_path = format_text(context, "%.*s.csv", stem, path);
    json_t *json = metrics_json(report->metrics);
    bool ok = json_path && csv_path && write_run_report(context, report, path) &&
              save_json(context, json_path, json) &&
              save_metrics_csv(context, csv_path, report->metrics);
    json_decref(json);
    free(json_path);
    free(csv_path);
    return ok;
}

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
    if (report_path && !has_extension(report_path, ".html")) {
        return cli_fail(cli, EXIT_USAGE, "%s: a report must end in .html", report_path);
    }
    options.seed = cli->seed;
    mlqd_metrics metrics;
    if (!mlqd_eval(cli->context, cli->arguments[0], train_path, &options, &metrics) ||
        (report_path &&
         !save_report(cli->context,
                      &(run_report){cli->arguments[0], train_path, .metrics = &metrics},
                      report_path))) {
        return false;
    }
    emit_json(cli, metrics_json(&metrics));
    if (!cli->json) {
        print_metrics(stdout, &metrics);
    }
    return true;
}

const command eval_command = {
    .name = "eval",
    .summary = "Measure how feasible, new and diverse levels are",
    .usage = "LEVELS [--train LEVELS] [options]",
    .example = "mlqd eval samples.h5 --train data.h5",
    .arguments = {"levels to measure"},
    .run = eval,
};
