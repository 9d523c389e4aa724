#include "cli/cli.h"

#include <ctype.h>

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

void emit_json(cli *cli, json_t *value) {
    clear_progress(cli);
    if (cli->json) {
        json_dumpf(value, stdout, JSON_STYLE | JSON_INDENT(2));
        putchar('\n');
    }
    json_decref(value);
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
