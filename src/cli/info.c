// `mlqd info`: checks a file and says what it holds.
#include "cli/options.h"

#include <stdio.h>
#include <stdlib.h>

enum { NAME_WIDTH = 20 };

static void print_scalar(const json_t *value) {
    if (json_is_string(value)) {
        print_plainly(json_string_value(value));
    } else {
        json_dumpf(value, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));
    }
}

static void print_value(json_t *value) {
    if (!json_is_object(value)) {
        print_scalar(value);
        return;
    }
    const char *separator = "";
    const char *name = NULL;
    json_t *member = NULL;
    json_object_foreach(value, name, member) {
        printf("%s", separator);
        print_plainly(name);
        putchar(' ');
        if (json_is_array(member)) {
            printf("%zu", json_array_size(member));
        } else {
            print_scalar(member);
        }
        separator = ", ";
    }
}

static bool info(cli *cli) {
    char *text = parse_options(cli, (const cli_option[]){{0}})
                     ? mlqd_describe(cli->context, cli->arguments[0])
                     : NULL;
    if (!text) {
        return false;
    }
    json_t *description = json_loads(text, 0, NULL);
    free(text);
    emit_json(cli, json_incref(description));
    const char *name = NULL;
    json_t *value = NULL;
    if (!cli->json) {
        json_object_foreach(description, name, value) {
            int length = print_plainly(name);
            printf("%*s", length < NAME_WIDTH ? NAME_WIDTH - length : 1, "");
            print_value(value);
            putchar('\n');
        }
    }
    json_decref(description);
    return true;
}

const command info_command = {
    .name = "info",
    .summary = "Check a file and say what it holds",
    .usage = "FILE [options]",
    .example = "mlqd info model.h5",
    .arguments = {"a file"},
    .run = info,
};
