#include "base/path.h"
#include "cli/results.h"
#include "cli/shared_options.h"

#include <stdlib.h>

typedef struct printer {
    cli *cli;
    bool started;
} printer;

// As JSON, this opens the result's object with its list of levels.
static bool print_levels(void *user, const mlqd_domain *domain, const uint8_t *levels,
                         size_t count) {
    printer *printer = user;
    clear_progress(printer->cli);
    for (size_t i = 0; i < count; i++) {
        char *text = level_text(printer->cli, domain, levels + i * mlqd_level_size(domain));
        if (!text) {
            return false;
        }
        if (printer->cli->json) {
            json_t *rows = json_lines(text);
            fputs(printer->started ? ",\n" : "{\"levels\": [\n", stdout);
            json_dumpf(rows, stdout, 0);
            json_decref(rows);
        } else {
            printf("%s%s", printer->started ? "\n" : "", text);
        }
        printer->started = true;
        free(text);
    }
    return !ferror(stdout);
}

static void report(cli *cli, const char *path, const mlqd_yield *yield, bool ok, bool printed) {
    if (cli->json && printed) {
        json_t *rest =
            ok ? yield_json(yield) : json_pack("{ss}", "error", mlqd_error_message(cli->context));
        fputs("\n], ", stdout);
        json_dumpf(rest, stdout, JSON_STYLE | JSON_EMBED);
        puts("}");
        json_decref(rest);
    } else if (ok) {
        char summary[YIELD_TEXT_SIZE];
        describe_yield(summary, yield);
        if (path) {
            say(cli, "%s: %s\n", path, summary);
        } else {
            remark(cli, "%s\n", summary);
        }
        emit_json(cli, yield_json(yield));
    }
}

static bool sample(cli *cli) {
    mlqd_sample_options options = mlqd_default_sample_options();
    int precision = MLQD_PRECISION_AUTO;
    bool unconstrained = false;
    const cli_option table[] = {
        output_option(&options.path, "FILE", "the file to write: .h5 or .txt [text on stdout]"),
        {"count", "N", "feasible levels to make", .count = &options.count, .letter = 'n'},
        {"top-p", "P", "draw from the likeliest tiles up to this mass", .real = &options.top_p},
        {"temperature", "T", "below 1 is tamer, above 1 wilder", .real = &options.temperature},
        precision_option(&precision, true),
        {"keep-infeasible", NULL, "give the first N levels, feasible or not",
         .flag = &options.keep_infeasible},
        {"unconstrained", NULL, "the paper's plain decoding, which is also the default",
         .flag = &unconstrained},
        {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    char *path = model_path(cli, cli->arguments[0]);
    bool apart =
        path && (!options.path || !is_same_file(options.path, path) ||
                 cli_fail(cli, EXIT_USAGE, "%s: the samples would overwrite their own model",
                          options.path));
    mlqd_model *model = apart ? mlqd_model_load(cli->context, path) : NULL;
    free(path);
    printer printer = {cli, false};
    options.seed = cli->seed;
    options.precision = (mlqd_precision)precision;
    options.on_levels = options.path ? NULL : print_levels;
    options.user = &printer;

    mlqd_yield yield;
    bool ok = model && mlqd_sample(cli->context, model, &options, &yield);
    report(cli, options.path, &yield, ok, printer.started);
    mlqd_model_destroy(model);
    return ok;
}

const command sample_command = {
    .name = "sample",
    .summary = "Draw new levels from a model file, or a shipped one: paper or narrow",
    .usage = "[MODEL] [options]",
    .example = "mlqd sample --count 10000 -o samples.h5",
    .optional_arguments = 1,
    .shares_work = true,
    .run = sample,
};
