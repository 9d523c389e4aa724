// All that the commands print through: errors, results for people, and results as JSON.
#include "cli/cli.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool cli_fail(cli *cli, int exit_status, const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++) {
        *c = (char)(iscntrl((unsigned char)*c) ? '?' : *c);
    }
    clear_progress(cli);
    fflush(stdout);
    if (cli->context && cli->context->team.rank > 0) {
        // The leader has most likely stopped too. It needs time to save its work, and then ends
        // this rank before the error is repeated.
        for (unsigned left = 5; left > 0;) {
            left = sleep(left);
        }
        fprintf(stderr, "mlqd: rank %d: %s\n", cli->context->team.rank, line);
    } else {
        fprintf(stderr, "mlqd: %s%s%s\n", cli->source ? cli->source : "", cli->source ? ": " : "",
                line);
    }
    cli->has_exit_status = true;
    cli->exit_status = exit_status;
    return false;
}

void say(cli *cli, const char *format, ...) {
    if (!cli->json && !cli->quiet) {
        clear_progress(cli);
        va_list arguments;
        va_start(arguments, format);
        vprintf(format, arguments);
        va_end(arguments);
        fflush(stdout);
    }
}

void remark(cli *cli, const char *format, ...) {
    if (!cli->quiet) {
        clear_progress(cli);
        fflush(stdout);
        va_list arguments;
        va_start(arguments, format);
        vfprintf(stderr, format, arguments);
        va_end(arguments);
    }
}

bool emit_json(cli *cli, json_t *value) {
    clear_progress(cli);
    if (cli->json && value) {
        json_dumpf(value, stdout, JSON_STYLE | JSON_INDENT(2));
        putchar('\n');
    }
    json_decref(value);
    return value != NULL;
}

int print_plainly(const char *text) {
    int length = 0;
    for (; text[length]; length++) {
        putchar(iscntrl((unsigned char)text[length]) ? '?' : text[length]);
    }
    return length;
}

void say_yield(cli *cli, const char *path, const mlqd_yield *yield) {
    void (*print)(struct cli *, const char *, ...) = path ? say : remark;
    double feasible = (double)yield->feasible;
    print(cli, "%s%s%.0f feasible of %.0f (%.1f%%) in %.2f s, %.0f maps/s", path ? path : "",
          path ? ": " : "", feasible, (double)yield->generated,
          100 * feasible / (double)yield->generated, yield->seconds, feasible / yield->seconds);
    if (yield->mended > 0) {
        print(cli, "; %" PRIu64 " needed mending", yield->mended);
    }
    print(cli, yield->passed_over ? "; %" PRIu64 " more were passed over\n" : "\n",
          yield->passed_over);
}

void say_training(cli *cli, const char *model_path, const mlqd_train_options *options,
                  const mlqd_train_result *result) {
    say(cli, "%s: validation loss %.4f", model_path, result->validation_loss);
    if (!isnan(result->test_loss)) {
        say(cli, ", test loss %.4f", result->test_loss);
    }
    say(cli, " after %" PRIu64 " maps%s", result->maps_trained,
        result->stopped_early ? " (stopped early)" : "");
    if (result->maps_per_second > 0) {
        say(cli, " in %.0f s, %.0f maps/s\n", result->seconds, result->maps_per_second);
    } else if (result->stopped_early) {
        say(cli, ", which is final\n");
    } else {
        bool capped = options->max_maps > 0 && result->maps_trained >= options->max_maps;
        say(cli, "; raise %s to train further\n",
            capped ? "--max-maps (0 for no limit)" : "--epochs");
    }
}

char *level_text(cli *cli, const mlqd_domain *domain, const uint8_t *level) {
    size_t size = mlqd_level_text(domain, level, NULL, 0) + 1;
    char *text = malloc(size);
    if (text) {
        mlqd_level_text(domain, level, text, size);
    } else {
        cli_fail(cli, EXIT_FAILURE, "out of memory");
    }
    return text;
}
