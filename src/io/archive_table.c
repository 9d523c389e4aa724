// The figures of an archive's elites, which the CSV table and the HTML report share.
#include "io/archive_file.h"

#include "io/csv.h"

json_t *elite_figures(const mlqd_archive *archive, const mlqd_archive_summary *summary,
                      const mlqd_elite *elite) {
    const mlqd_domain *domain = archive->domain;
    json_t *figures = json_pack("{si}", "cell", elite->cell);
    for (int i = 0; i < summary->axis_count; i++) {
        char name[128];
        snprintf(name, sizeof name, "%s_bin", summary->axes[i].feature);
        json_object_set_new(figures, name, json_integer(elite->bins[i]));
    }
    json_object_set_new(figures, "fitness", json_real(elite->fitness));
    for (int i = 0; i < summary->objective_count; i++) {
        json_object_set_new(figures, summary->objectives[i], json_real(elite->objectives[i]));
    }
    for (int i = 0; i < domain->feature_count; i++) {
        json_object_set_new(figures, domain->feature_names[i], json_real(elite->features[i]));
    }
    json_t *level = domain->ops->codec ? domain->ops->codec->to_json(domain, elite->level) : NULL;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(level, key, value) {
        if (json_is_number(value)) {
            json_object_set(figures, key, value);
        }
    }
    json_decref(level);
    return figures;
}

bool save_archive_table(mlqd_context *context, const mlqd_archive *archive, const char *path) {
    const elite_grid *grid = &archive->feasible;
    if (grid->count == 0) {
        return FAIL_WITH(context, MLQD_TOO_INFEASIBLE, "%s: the archive has no elites to list",
                         path);
    }
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    json_t *rows = json_array();
    for (int row = 0; row < grid->count; row++) {
        mlqd_elite elite = elite_in_row(grid, row);
        json_array_append_new(rows, elite_figures(archive, &summary, &elite));
    }
    bool ok = save_csv(context, path, rows);
    json_decref(rows);
    return ok;
}
