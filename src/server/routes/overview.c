// What the server has to offer, and how its jobs are doing.
#include "io/model_file.h"
#include "server/call.h"
#include "server/cells.h"
#include "server/pictures.h"

static json_t *list_tiles(const mlqd_domain *domain) {
    json_t *tiles = json_array();
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        const tile_kind *tile = &domain->tile_kinds[kind];
        json_array_append_new(tiles,
                              json_pack("{ss ss# so so}", "name", tile->name, "glyph", &tile->glyph,
                                        1, "colour", json_sprintf("#%06x", tile->colour), "picture",
                                        tile_picture(domain, kind)));
    }
    return tiles;
}

static json_t *list_features(const mlqd_domain *domain) {
    json_t *features = json_array();
    for (int i = 0; i < domain->feature_count; i++) {
        feature_unit unit =
            domain->feature_units ? domain->feature_units[i] : (feature_unit){1, ""};
        json_array_append_new(features, json_pack("{ss sf ss}", "name", domain->feature_names[i],
                                                  "scale", unit.scale, "unit", unit.name));
    }
    return features;
}

static json_t *describe_domain(const known_domain *known) {
    const mlqd_domain *domain = known->domain;
    grid_shape plane = usual_plane(domain);
    json_t *axes = json_array();
    for (int i = 0; i < plane.axis_count; i++) {
        json_array_append_new(axes, json_string(domain->feature_names[plane.axes[i].feature]));
    }
    return json_pack("{ss ss sf sf so so so so}", "id", known->id, "kind", domain->ops->name,
                     "width", domain->view.width, "height", domain->view.height, "tiles",
                     list_tiles(domain), "features", list_features(domain), "axes", axes,
                     "definition", json_loads(domain->definition, 0, NULL));
}

static json_t *describe_model(const known_model *known) {
    const mlqd_model *model = known->model;
    const float *ends = model_view_of(&model->shape, model->weights).condition_ranges;
    json_t *ranges = model->shape.conditions > 0 ? json_object() : json_null();
    for (int i = 0; i < model->shape.conditions; i++) {
        json_object_set_new(ranges, model->domain->feature_names[i],
                            json_pack("[ff]", (double)ends[2 * i], (double)ends[2 * i + 1]));
    }
    return json_pack("{ss ss sb so}", "id", known->id, "domain", known->home->id, "shipped",
                     known->is_shipped, "ranges", ranges);
}

static json_t *get_overview(call *call) {
    const catalog *catalog = &call->bench->catalog;
    json_t *domains = json_array();
    json_t *models = json_array();
    for (int i = 0; i < catalog->domain_count; i++) {
        json_array_append_new(domains, describe_domain(&catalog->domains[i]));
    }
    for (int i = 0; i < catalog->model_count; i++) {
        json_array_append_new(models, describe_model(&catalog->models[i]));
    }
    return json_pack("{ss ss so so}", "version", mlqd_version(), "first_domain",
                     call->bench->first_domain->id, "domains", domains, "models", models);
}

// A job may end at any moment, so its absence is no error.
static json_t *report_on_job(call *call, bool cancel) {
    json_t *progress = job_look_up(&call->bench->jobs, call->id, cancel);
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
