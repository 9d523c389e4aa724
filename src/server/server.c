#include "server/server.h"

#include "base/memory.h"
#include "server/http.h"
#include "server/workbench.h"

#include <stdlib.h>

// Adds the domains that the library stores, so that its levels stay readable without the files that
// first defined them.
static bool add_stored_domains(workbench *workbench, mlqd_context *context, const char *path) {
    json_t *rows = library_query(&workbench->library, context,
                                 "SELECT DISTINCT definition FROM entries ORDER BY domain", NULL);
    bool ok = rows != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        mlqd_domain *domain =
            mlqd_domain_create(context, text_in(json_array_get(rows, i), "definition"));
        ok = domain && catalog_add_domain(&workbench->catalog, context, domain);
        mlqd_domain_destroy(domain);
        if (!ok) {
            locate_error(context, "%s: a stored domain", path);
        }
    }
    json_decref(rows);
    return ok;
}

bool serve(mlqd_context *context, const server_options *options) {
    workbench *workbench = check_range(context, "port", options->port, 0, UINT16_MAX)
                               ? allocate(context, 1, sizeof *workbench)
                               : NULL;
    if (!workbench) {
        return false;
    }
    // Each file keeps its own domain.
    mlqd_set_domain(context, NULL);
    workbench->settings = *context;
    mlqd_set_progress(&workbench->settings, NULL, NULL);
    jobs_open(&workbench->jobs);
    archive_store_open(&workbench->archives);
    int port = options->port;
    bool is_ready = load_workbench(workbench, context, options) &&
                    library_open(&workbench->library, context, options->library_path) &&
                    add_stored_domains(workbench, context, options->library_path);
    http_server *server = is_ready ? http_start(context, workbench, &port) : NULL;
    if (server) {
        options->wait(options->user, port);
        jobs_cancel_all(&workbench->jobs);
        http_stop(server);
    }
    library_close(&workbench->library);
    archive_store_close(&workbench->archives);
    catalog_close(&workbench->catalog);
    free(workbench);
    return server != NULL;
}
