// What the server has to offer, and how its jobs are doing.
#include "api/describe.h"
#include "report/previews.h"
#include "server/call.h"

static json_t *get_overview(call *call) {
    const catalog *catalog = &call->workbench->catalog;
    json_t *domains = json_array();
    json_t *models = json_array();
    const int model_count = catalog->model_count; // Its models' domains are all counted by now.
    for (int i = 0; i < catalog->domain_count; i++) {
        json_array_append_new(domains,
                              describe_domain(catalog->domains[i].domain, catalog->domains[i].id));
    }
    for (int i = 0; i < model_count; i++) {
        const known_model *known = &catalog->models[i];
        json_array_append_new(
            models, json_pack("{ss ss sb sb so}", "id", known->id, "domain", known->home->id,
                              "shipped", known->shipped_path != NULL, "has_file",
                              known->file != NULL, "ranges", condition_ranges_json(known->model)));
    }
    return json_pack("{ss ss so so}", "version", mlqd_version(), "first_domain",
                     call->workbench->first_domain->id, "domains", domains, "models", models);
}

// A job may end at any moment, so its absence is no error.
static json_t *report_on_job(call *call, bool cancel) {
    json_t *progress = job_look_up(&call->workbench->jobs, call->id, cancel);
    return progress ? progress : json_pack("{sb}", "running", false);
}

static json_t *get_job(call *call) {
    return report_on_job(call, false);
}

static json_t *cancel_job(call *call) {
    return report_on_job(call, true);
}

const route overview_routes[] = {{"GET", "overview", "", get_overview},
                                 {"GET", "jobs/*", "", get_job},
                                 {"DELETE", "jobs/*", "", cancel_job},
                                 {0}};
