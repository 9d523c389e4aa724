#include "base/json.h"
#include "base/memory.h"
#include "cli/shared_options.h"
#include "domain/domain.h"
#include "io/shipped.h"

#include <stdlib.h>
#include <string.h>

char *model_path(cli *cli, const char *given, bool aiming) {
    bool is_other = names_other_domain(cli);
    const char *usual = is_other ? cli->domain->name : aiming ? "conditional" : "paper";
    char *shipped = given ? find_shipped_model(cli->context, given)
                          : find_shipped(cli->context, "models", usual, ".h5");
    if (!shipped && !given && is_other) {
        cli_fail(cli, EXIT_USAGE,
                 "no shipped model makes %s levels; 'mlqd run --domain' trains one", usual);
        return NULL;
    }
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
    bool is_path = !is_json_text(name) && strpbrk(name, "/.");
    cli->domain =
        is_path ? mlqd_domain_load(cli->context, name) : mlqd_domain_create(cli->context, name);
    mlqd_set_domain(cli->context, cli->domain);
    return cli->domain != NULL;
}
