// Loads the shipped domains and models, and the files that the user named, before the server
// listens. No request can name a file.
#include "server/workbench.h"

#include "api/describe.h"
#include "api/shipped.h"
#include "base/memory.h"
#include "base/path.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const known_domain *take_domain(workbench *workbench, mlqd_context *context,
                                       mlqd_domain *domain) {
    const known_domain *known =
        domain ? catalog_add_domain(&workbench->catalog, context, domain) : NULL;
    mlqd_domain_destroy(domain);
    return known;
}

static bool add_shipped(workbench *workbench, mlqd_context *context) {
    name_list domains = shipped_domains();
    name_list models = shipped_models();
    bool ok = true;
    for (int i = 0; ok && i < domains.count; i++) {
        // A kind that is built in but needs its shipped definition is left out if that is missing.
        mlqd_context unheard = *context;
        mlqd_domain *domain = mlqd_domain_create(&unheard, domains.names[i]);
        ok = !domain || take_domain(workbench, context, domain);
    }
    for (int i = 0; ok && i < models.count; i++) {
        char *path = shipped_model_path(context, models.names[i]);
        ok = !path || catalog_add_model(&workbench->catalog, context, path, true);
        free(path);
    }
    return ok;
}

static const known_domain *add_archive(workbench *workbench, mlqd_context *context,
                                       const char *path) {
    mlqd_archive *archive = mlqd_archive_load(context, path);
    const known_domain *home =
        archive ? catalog_add_domain(&workbench->catalog, context, mlqd_archive_domain(archive))
                : NULL;
    if (!home) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return archive_store_add_file(&workbench->archives, context, archive, home, path) ? home : NULL;
}

static bool add_file(workbench *workbench, mlqd_context *context, const char *path) {
    file_kind kind = has_extension(path, ".json") ? FILE_DEFINITION : identify_file(context, path);
    if (kind == FILE_OTHER && path_exists(path)) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "%s: this is no model, archive or .json definition", path);
    }
    const known_domain *home =
        kind == FILE_DEFINITION ? take_domain(workbench, context, mlqd_domain_load(context, path))
        : kind == FILE_ARCHIVE  ? add_archive(workbench, context, path)
                                : catalog_add_model(&workbench->catalog, context, path, false);
    if (!home && !strstr(context->message, path)) {
        locate_error(context, "%s", path);
    }
    workbench->first_domain = workbench->first_domain ? workbench->first_domain : home;
    return home != NULL;
}

// A run's folder also holds datasets, checkpoints and metrics, which are passed over.
static bool is_of_use(const mlqd_context *context, const char *path) {
    bool may_be =
        has_extension(path, ".json") || has_extension(path, ".h5") || has_extension(path, ".hdf5");
    file_kind kind = may_be ? identify_file(context, path) : FILE_OTHER;
    return kind != FILE_OTHER && kind != FILE_DATASET;
}

static bool add_folder(workbench *workbench, mlqd_context *context, const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, versionsort);
    bool ok = count >= 0 || FAIL_WITH(context, MLQD_BAD_INPUT, "%s: %s", folder, strerror(errno));
    int added = 0;
    for (int i = 0; i < count; i++) {
        char *path = format_text(context, "%s/%s", folder, entries[i]->d_name);
        ok = ok && path;
        if (ok && entries[i]->d_name[0] != '.' && is_of_use(context, path)) {
            ok = add_file(workbench, context, path);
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

// A user's domain may be served by a shipped model, as a dungeon with other constraints is. Where
// that model does not fit, the domain simply has none.
static void lend_shipped_models(catalog *catalog, const mlqd_context *context,
                                const known_domain *home) {
    mlqd_context unheard = *context;
    mlqd_set_domain(&unheard, home->domain);
    for (int targets = 1; targets >= 0 && !model_of_domain(catalog, home, NULL); targets--) {
        char *path = mlqd_find_model(&unheard, &(mlqd_sample_options){.target_count = targets});
        if (path && !model_of_domain(catalog, home, path)) {
            catalog_add_model(catalog, &unheard, path, true);
        }
        free(path);
    }
}

bool load_workbench(workbench *workbench, mlqd_context *context, const server_options *options) {
    bool ok = add_shipped(workbench, context);
    if (ok && options->domain) {
        workbench->first_domain = catalog_add_domain(&workbench->catalog, context, options->domain);
        ok = workbench->first_domain != NULL;
    }
    for (int i = 0; ok && i < options->path_count; i++) {
        ok = (is_folder(options->paths[i]) ? add_folder : add_file)(workbench, context,
                                                                    options->paths[i]);
    }
    for (int i = 0; ok && i < workbench->catalog.domain_count; i++) {
        lend_shipped_models(&workbench->catalog, context, &workbench->catalog.domains[i]);
    }
    workbench->first_domain =
        workbench->first_domain ? workbench->first_domain : &workbench->catalog.domains[0];
    return ok;
}
