#include "report/run_report.h"

#include "api/position.h"
#include "api/results.h"
#include "api/run.h"
#include "base/memory.h"
#include "base/path.h"
#include "io/checkpoint.h"
#include "report/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// What a report is about. A member that is not known is NULL, and its section is left out.
typedef struct run_report {
    const char *levels_path;
    const char *data_path;
    const char *model_path;
    const mlqd_metrics *metrics;
    const run_costs *costs;
    json_t *position;
} run_report;

double break_even_count(run_costs costs) {
    return costs.sampled < costs.evolved ? ceil(costs.setup / (costs.evolved - costs.sampled))
                                         : INFINITY;
}

void page_costs(page *page, run_costs costs) {
    enum { POINTS = 25 };
    if (!isfinite(costs.evolved + costs.sampled + costs.setup)) {
        return;
    }
    double count = break_even_count(costs);
    page_html(page,
              "<h3>Time</h3>\n<p>Evolution gives %.0f feasible levels a second and the model %.0f, "
              "after %.0f s to evolve its data and train it. ",
              1 / costs.evolved, 1 / costs.sampled, costs.setup);
    if (isfinite(count)) {
        page_html(page, "The model breaks even at %.3g levels.\n", count);
    } else {
        page_html(page, "Evolution is %.*f times as fast, so the model never breaks even.\n",
                  costs.sampled < 10 * costs.evolved, costs.sampled / costs.evolved);
    }
    double xy[3][POINTS][2];
    double most = isfinite(count) ? fmax(8, ceil(log10(count))) : 8;
    for (int i = 0; i < POINTS; i++) {
        double levels = xy[0][i][0] = xy[1][i][0] = xy[2][i][0] =
            pow(10, 2 + (most - 2) * i / (POINTS - 1));
        xy[0][i][1] = levels * costs.evolved;
        xy[1][i][1] = levels * costs.sampled + costs.setup;
        xy[2][i][1] = levels * costs.sampled;
    }
    const chart_series series[] = {{"evolution", DATA_STYLE, xy[0][0], POINTS},
                                   {"the model, with its training", MODEL_STYLE, xy[1][0], POINTS},
                                   {"sampling alone", MODEL_STYLE " dashed", xy[2][0], POINTS}};
    page_line_chart(
        page, &(line_chart){"feasible levels", "seconds, at the measured rates", true, series, 3});
}

bool page_loss_curves(page *page, const char *model_path) {
    enum { MOST_VALIDATIONS = 200 };
    training_run run = {0};
    training_state state = {0};
    bool ok = load_training(page->context, model_path, &run, &state);
    if (ok) {
        double validations[MOST_VALIDATIONS][2];
        int count = 0;
        for (size_t i = 0; i < state.history_count;
             i += 1 + state.history_count / MOST_VALIDATIONS) {
            validations[count][0] = state.history[i].maps_trained;
            validations[count++][1] = state.history[i].validation_loss;
        }
        const chart_series series[] = {
            {"training", MODEL_STYLE, (const double *)state.curve, (int)state.curve_count},
            {"validation", DATA_STYLE " dots", validations[0], count}};
        page_html(page, "<h3>Loss</h3>\n");
        page_line_chart(page, &(line_chart){"levels trained on", "nats a token", false, series, 2});
    }
    training_state_close(&state);
    return ok;
}

static void metrics_row(page *page, const char *name, const char *format, double of_levels,
                        double of_train, const char *meaning) {
    page_html(page, "<tr><td>%s", name);
    for (int i = 0; i < 2; i++) {
        page_html(page, "<td>");
        if (!isnan(i ? of_train : of_levels)) {
            page_html(page, format, i ? of_train : of_levels);
        }
    }
    page_html(page, "<td class=words><small>%s</small>\n", meaning);
}

static void page_metrics(page *page, const mlqd_metrics *m) {
    page_html(page,
              "<table><tr><th><th class=" MODEL_STYLE ">levels<th class=" DATA_STYLE ">%s<th>\n",
              m->train_count > 0 ? "training split" : "");
    metrics_row(page, "feasible levels", "%.0f", (double)m->feasible,
                m->train_count > 0 ? (double)m->train_count : NAN, "");
    metrics_row(page, "feasibility", "%.2f%%", 100 * m->feasibility_ratio, NAN,
                "of all that were generated");
    metrics_row(page, "unique", "%.2f%%", 100 * m->unique_ratio, NAN, "occur exactly once");
    metrics_row(page, "unseen", "%.2f%%", 100 * m->unseen_ratio, NAN,
                "are not in the training split");
    metrics_row(page, "hypervolume &times; 1000", "%.3g", 1000 * m->hypervolume,
                1000 * m->train_hypervolume,
                "the box around the features; it grows with the number of levels");
    metrics_row(page, "uniformity", "%.3f", m->uniformity, m->train_uniformity,
                "1 would be an even spread over every feature");
    metrics_row(page, "similarity", "%.3f", m->similarity, m->similarity_ceiling,
                "to the training split, whose own figure is the ceiling");
    page_html(page, "</table>\n");
}

static bool write_report(mlqd_context *context, const run_report *report, const char *path) {
    page page;
    if (!page_open(&page, context, "mlqd report")) {
        return false;
    }
    page_html(&page, "<p>The levels of <b class=" MODEL_STYLE ">");
    page_text(&page, report->levels_path);
    if (report->data_path) {
        page_html(&page, "</b>, against the training split of <b class=" DATA_STYLE ">");
        page_text(&page, report->data_path);
    }
    page_html(&page, "</b>.\n");
    page_metrics(&page, report->metrics);
    page_position(&page, report->position);
    if (report->costs) {
        page_costs(&page, *report->costs);
    }
    bool ok = (!report->model_path || page_loss_curves(&page, report->model_path)) &&
              page_features(&page, report->data_path, report->levels_path);
    return page_close(&page, path, ok);
}

bool mlqd_render_run(mlqd_context *context, const char *folder, const mlqd_run_result *result) {
    run_paths paths;
    mlqd_render_options sheet = mlqd_default_render_options();
    // A dataset that was kept gives 0 / 0, and a cost that is NaN is left out of the report.
    run_costs costs = {result->evolve.seconds / (double)result->evolve.feasible,
                       result->sample.seconds / (double)result->sample.feasible,
                       result->evolve.seconds + result->train.seconds};
    run_report report = {paths[RUN_SAMPLES], paths[RUN_DATA], paths[RUN_MODEL], &result->eval,
                         &costs};
    bool ok = name_run_files(context, folder, paths) &&
              evaluate_files(context, paths[RUN_SAMPLES], paths[RUN_DATA], NULL, NULL,
                             &report.position) &&
              mlqd_render(context, paths[RUN_SAMPLES], paths[RUN_SHEET], &sheet) > 0 &&
              write_report(context, &report, paths[RUN_REPORT]);
    json_decref(report.position);
    return ok;
}

static bool save_with_figures(mlqd_context *context, const run_report *report, const char *path) {
    int stem = (int)(strrchr(path, '.') - path);
    char *json_path = format_text(context, "%.*s.json", stem, path);
    char *csv_path = format_text(context, "%.*s.csv", stem, path);
    json_t *json = metrics_json(report->metrics);
    json_object_set(json, "position", report->position);
    bool ok = json_path && csv_path && write_report(context, report, path) &&
              save_json(context, json_path, json) &&
              save_metrics_csv(context, csv_path, report->metrics);
    json_decref(json);
    free(json_path);
    free(csv_path);
    return ok;
}

bool eval_with_report(mlqd_context *context, const char *levels_path, const char *train_path,
                      const mlqd_eval_options *options, const char *report_path,
                      mlqd_metrics *metrics, json_t **position) {
    *position = NULL;
    return (!report_path || has_extension(report_path, ".html") ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "%s: a report must end in .html", report_path)) &&
           evaluate_files(context, levels_path, train_path, options, metrics, position) &&
           (!report_path ||
            save_with_figures(
                context,
                &(run_report){levels_path, train_path, .metrics = metrics, .position = *position},
                report_path));
}
