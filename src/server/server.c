#include "server/server.h"

#include "base/memory.h"
#include "server/http.h"
#include "server/workbench.h"

#include <stdlib.h>

// Levels stay readable without the file that first defined their domain.
static bool add_stored_domains(workbench *bench, mlqd_context *context, const char *path) {
    json_t *rows = library_query(&bench->library, context,
                                 "SELECT DISTINCT definition FROM entries ORDER BY domain", NULL);
    bool ok = rows != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        mlqd_domain *domain =
            domain_create(context, text_in(json_array_get(rows, i), "definition"));
        ok = domain && catalog_add_domain(&bench->catalog, context, domain);
        mlqd_domain_destroy(domain);
        if (!ok) {
            locate_error(context, "%s: a stored domain", path);
        }
    }
    json_decref(rows);
    return ok;
}

bool serve(mlqd_context *context, const server_options *options) {
    workbench *bench = check_range(context, "port", options->port, 0, UINT16_MAX)
                           ? allocate(context, 1, sizeof *bench)
                           : NULL;
    if (!bench) {
        return false;
    }
    // Each file keeps its own domain.
    mlqd_set_domain(context, NULL);
    bench->settings = *context;
    mlqd_set_progress(&bench->settings, NULL, NULL);
    jobs_open(&bench->jobs);
    shelf_open(&bench->shelf);
    int port = options->port;
    bool is_ready = stock_workbench(bench, context, options) &&
                    library_open(&bench->library, context, options->library_path) &&
                    add_stored_domains(bench, context, options->library_path);
    http_server *server = is_ready ? http_start(context, bench, &port) : NULL;
    if (server) {
        options->wait(options->user, port);
        jobs_cancel_all(&bench->jobs);
        http_stop(server);
    }
    library_close(&bench->library);
    shelf_close(&bench->shelf);
    catalog_close(&bench->catalog);
    free(bench);
    return server != NULL;
}
