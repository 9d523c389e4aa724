#include "base/memory.h"
#include "base/path.h"
#include "cli/shared_options.h"
#include "domain/domain.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The folders lie beside a program that is not installed.
static char *find_shipped(mlqd_context *context, const char *folder, const char *name,
                          const char *extension) {
    const char *const parents[] = {".", MLQD_SHARE_FROM_PROGRAM};
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program)) {
        return NULL;
    }
    *strrchr(program, '/') = '\0';
    for (int i = 0; i < 2; i++) {
        char *path =
            format_text(context, "%s/%s/%s/%s%s", program, parents[i], folder, name, extension);
        if (path && path_exists(path)) {
            return path;
        }
        free(path);
    }
    return NULL;
}

char *model_path(cli *cli, const char *given, bool aiming) {
    if (!given && names_other_domain(cli)) {
        cli_fail(cli, EXIT_USAGE,
                 "the shipped models make sketches; 'mlqd run --domain' trains one for %s",
                 cli->domain->name);
        return NULL;
    }
    bool may_be_name = !given || (!path_exists(given) && !strpbrk(given, "/."));
    char *shipped = may_be_name ? find_shipped(cli->context, "models",
                                               given    ? given
                                               : aiming ? "conditional"
                                                        : "paper",
                                               ".h5")
                                : NULL;
    if (!shipped && !given) {
        cli_fail(cli, EXIT_FAILURE,
                 "the shipped models are not with this program; install it, or name a model file");
        return NULL;
    }
    return shipped ? shipped : format_text(cli->context, "%s", given);
}

mlqd_model *load_model(cli *cli, const char *given, bool aiming) {
    char *path = model_path(cli, given, aiming);
    mlqd_model *model = path ? mlqd_model_load(cli->context, path) : NULL;
    free(path);
    return model;
}

bool open_domain(cli *cli) {
    const char *name = cli->domain_name;
    if (!name || cli->domain) {
        return true;
    }
    bool is_json = name[strspn(name, " \t\r\n")] == '{';
    bool is_path = !is_json && strpbrk(name, "/.");
    char *shipped = is_json || is_path ? NULL : find_shipped(cli->context, "data", name, ".json");
    if (!is_json && !is_path && !shipped && strcmp(name, "sketch") != 0) {
        return cli_fail(
            cli, EXIT_USAGE,
            "unknown domain '%.64s'; choose from: sketch, dungeon, maze, or a .json file", name);
    }
    cli->domain = is_path || shipped ? mlqd_domain_load(cli->context, shipped ? shipped : name)
                                     : mlqd_domain_create(cli->context, name);
    free(shipped);
    mlqd_set_domain(cli->context, cli->domain);
    return cli->domain != NULL;
}
