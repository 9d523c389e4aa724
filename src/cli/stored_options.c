// Options as a JSON object, by their names on the command line, with the seed among them.
#include "cli/options.h"

#include <stdlib.h>
#include <string.h>

static json_t *choice_as_json(const cli_option *option) {
    const char *words = option->placeholder;
    for (int i = 0; i < *option->choice; i++) {
        words += strcspn(words, "|") + 1;
    }
    return json_stringn(words, strcspn(words, "|"));
}

// Returns JSON null for a number that was not given, and NULL for an option that is not stored.
static json_t *option_as_json(const cli_option *option) {
    if (option->integer) {
        return *option->integer < 0 ? json_null() : json_integer(*option->integer);
    }
    if (option->count) {
        return json_integer((json_int_t)*option->count);
    }
    if (option->real) {
        return json_real(*option->real);
    }
    return option->choice ? choice_as_json(option) : NULL;
}

json_t *options_as_json(cli *cli, const cli_option *const *tables) {
    json_t *object = json_pack("{sI}", "seed", (json_int_t)cli->seed);
    for (; *tables; tables++) {
        for (const cli_option *option = *tables; option->name; option++) {
            json_object_set_new(object, option->name, option_as_json(option));
        }
    }
    return object;
}

static bool take_option(cli *cli, const cli_option *option, const json_t *object,
                        const char *path) {
    const json_t *value = json_object_get(object, option->name);
    if (!value || json_is_null(value) || option->text || option->flag) {
        return true;
    }
    char *text = json_is_string(value) ? strdup(json_string_value(value))
                                       : json_dumps(value, JSON_ENCODE_ANY);
    cli->source = path;
    bool ok = text && store_option(cli, option, text);
    cli->source = NULL;
    free(text);
    return ok;
}

bool options_from_json(cli *cli, const cli_option *const *tables, const json_t *object,
                       const char *path) {
    bool ok = take_option(cli, &(cli_option){"seed", .count = &cli->seed}, object, path);
    for (; *tables; tables++) {
        for (const cli_option *option = *tables; ok && option->name; option++) {
            ok = take_option(cli, option, object, path);
        }
    }
    return ok;
}
