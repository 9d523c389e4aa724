// Every file is read here, at the start, so no request needs to name one.
#include "server/workbench.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/path.h"
#include "io/archive_file.h"
#include "io/domain_file.h"
#include "io/h5_array.h"
#include "io/shipped.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const char *const shipped_models[] = {"conditional", "paper", "narrow", "dungeon",
                                             "maze",        "swing", "baba"};

static const known_domain *take_domain(workbench *bench, mlqd_context *context,
                                       mlqd_domain *domain) {
    const known_domain *known =
        domain ? catalog_add_domain(&bench->catalog, context, domain) : NULL;
    mlqd_domain_destroy(domain);
    return known;
}

static bool add_shipped(workbench *bench, mlqd_context *context) {
    char names[] = DOMAIN_NAMES;
    char *rest = NULL;
    bool ok = true;
    for (char *name = strtok_r(names, ", ", &rest); ok && name;
         name = strtok_r(NULL, ", ", &rest)) {
        // A program that was moved has only those that are built in.
        mlqd_context unheard = *context;
        mlqd_domain *domain = mlqd_domain_create(&unheard, name);
        ok = !domain || take_domain(bench, context, domain);
    }
    for (size_t i = 0; ok && i < COUNT_OF(shipped_models); i++) {
        char *path = find_shipped(context, "models", shipped_models[i], ".h5");
        ok = !path || catalog_add_model(&bench->catalog, context, path, true);
        free(path);
    }
    return ok;
}

static const known_domain *add_archive(workbench *bench, mlqd_context *context, const char *path) {
    mlqd_archive *archive = mlqd_archive_load(context, path);
    const known_domain *home =
        archive ? catalog_add_domain(&bench->catalog, context, archive->domain) : NULL;
    if (!home) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return shelf_add_file(&bench->shelf, context, archive, home, path) ? home : NULL;
}

static bool add_file(workbench *bench, mlqd_context *context, const char *path) {
    if (path_exists(path) && !has_extension(path, ".json") && !h5_has_signature(path)) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "%s: this is no model, archive or .json definition", path);
    }
    const known_domain *home =
        has_extension(path, ".json") ? take_domain(bench, context, mlqd_domain_load(context, path))
        : is_archive_file(context, path) ? add_archive(bench, context, path)
                                         : catalog_add_model(&bench->catalog, context, path, false);
    if (!home && !strstr(context->message, path)) {
        locate_error(context, "%s", path);
    }
    bench->first_domain = bench->first_domain ? bench->first_domain : home;
    return home != NULL;
}

// A run's folder also holds datasets, checkpoints and metrics. A damaged .h5 file is not passed
// over, but gets its error.
static bool is_of_use(const mlqd_context *context, const char *path) {
    if (has_extension(path, ".json")) {
        return is_domain_file(context, path);
    }
    if (!has_extension(path, ".h5") && !has_extension(path, ".hdf5")) {
        return false;
    }
    mlqd_context unheard = *context;
    h5_file file;
    bool is_model = false;
    bool opens =
        h5_open(&file, &unheard, path, NULL) && h5_exists(&file, "token_embedding", &is_model);
    return !h5_close(&file, opens) || is_model || is_archive_file(context, path);
}

static bool add_folder(workbench *bench, mlqd_context *context, const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, versionsort);
    bool ok = count >= 0 || FAIL_WITH(context, MLQD_BAD_INPUT, "%s: %s", folder, strerror(errno));
    int added = 0;
    for (int i = 0; i < count; i++) {
        char *path = format_text(context, "%s/%s", folder, entries[i]->d_name);
        ok = ok && path;
        if (ok && entries[i]->d_name[0] != '.' && is_of_use(context, path)) {
            ok = add_file(bench, context, path);
            added++;
        }
        free(path);
        free(entries[i]);
    }
    free(entries);
    return ok && (added > 0 ||
                  FAIL_WITH(context, MLQD_BAD_INPUT,
                            "%s: no model, archive or definition of tiles in this folder", folder));
}

bool stock_workbench(workbench *bench, mlqd_context *context, const server_options *options) {
    bool ok = add_shipped(bench, context);
    if (ok && options->domain) {
        bench->first_domain = catalog_add_domain(&bench->catalog, context, options->domain);
        ok = bench->first_domain != NULL;
    }
    for (int i = 0; ok && i < options->path_count; i++) {
        ok = (is_folder(options->paths[i]) ? add_folder : add_file)(bench, context,
                                                                    options->paths[i]);
    }
    bench->first_domain = bench->first_domain ? bench->first_domain : &bench->catalog.domains[0];
    return ok;
}
