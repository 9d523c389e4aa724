#include "base/memory.h"
#include "base/path.h"
#include "cli/shared_options.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The models lie beside a program that is not installed.
static char *find_shipped(mlqd_context *context, const char *name) {
    const char *const folders[] = {"models", MLQD_MODELS_FROM_PROGRAM};
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program)) {
        return NULL;
    }
    *strrchr(program, '/') = '\0';
    for (int i = 0; i < 2; i++) {
        char *path = format_text(context, "%s/%s/%s.h5", program, folders[i], name);
        if (path && path_exists(path)) {
            return path;
        }
        free(path);
    }
    return NULL;
}

char *model_path(cli *cli, const char *given, bool aiming) {
    bool may_be_name = !given || (!path_exists(given) && !strpbrk(given, "/."));
    char *shipped = may_be_name ? find_shipped(cli->context, given    ? given
                                                             : aiming ? "conditional"
                                                                      : "paper")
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
