#include "api/results.h"

#include "io/csv.h"

#include <inttypes.h>
#include <math.h>

json_t *yield_json(const mlqd_yield *yield) {
    return json_pack("{sI sI so so so so*}", "feasible", (json_int_t)yield->feasible, "generated",
                     (json_int_t)yield->generated, "feasibility_ratio",
                     json_figure((double)yield->feasible / (double)yield->generated), "seconds",
                     json_figure(yield->seconds), "maps_per_second",
                     json_figure((double)yield->feasible / yield->seconds), "mended",
                     yield->mended ? json_integer((json_int_t)yield->mended) : NULL);
}

json_t *training_json(const mlqd_train_result *result) {
    return json_pack(
        "{so so so sI so sb sI so}", "validation_loss", json_figure(result->validation_loss),
        "test_loss", json_figure(result->test_loss), "maps_per_second",
        json_figure(result->maps_per_second), "maps_trained", (json_int_t)result->maps_trained,
        "epochs", json_figure(result->epochs), "stopped_early", result->stopped_early, "parameters",
        (json_int_t)result->parameters, "seconds", json_figure(result->seconds));
}

json_t *metrics_json(const mlqd_metrics *metrics) {
    return json_pack(
        "{sI sI so so so so so so so sI so so}", "feasible", (json_int_t)metrics->feasible,
        "generated", (json_int_t)metrics->generated, "feasibility_ratio",
        json_figure(metrics->feasibility_ratio), "unique_ratio", json_figure(metrics->unique_ratio),
        "unseen_ratio", json_figure(metrics->unseen_ratio), "hypervolume",
        json_figure(metrics->hypervolume), "uniformity", json_figure(metrics->uniformity),
        "similarity", json_figure(metrics->similarity), "similarity_ceiling",
        json_figure(metrics->similarity_ceiling), "train_count", (json_int_t)metrics->train_count,
        "train_hypervolume", json_figure(metrics->train_hypervolume), "train_uniformity",
        json_figure(metrics->train_uniformity));
}

bool save_metrics_csv(mlqd_context *context, const char *path, const mlqd_metrics *metrics) {
    json_t *rows = json_pack("[o]", metrics_json(metrics));
    bool ok = save_csv(context, path, rows);
    json_decref(rows);
    return ok;
}

typedef enum figure_style { PERCENT, DECIMAL, SIGNIFICANT } figure_style;

static void print_figure(FILE *stream, figure_style style, double value) {
    if (isnan(value)) {
        fprintf(stream, "%10s", "-");
    } else if (style == PERCENT) {
        fprintf(stream, "%9.2f%%", 100 * value);
    } else {
        fprintf(stream, style == DECIMAL ? "%10.3f" : "%10.3g", value);
    }
}

static void print_row(FILE *stream, const char *name, figure_style style, double of_levels,
                      double of_train) {
    fprintf(stream, "%-20s", name);
    print_figure(stream, style, of_levels);
    if (!isnan(of_train)) {
        fprintf(stream, "      ");
        print_figure(stream, style, of_train);
    }
    fprintf(stream, "\n");
}

void print_metrics(FILE *stream, const mlqd_metrics *metrics) {
    bool has_train = metrics->train_count > 0;
    fprintf(stream, "%-20s%10s%s\n", "", "levels", has_train ? "  training split" : "");
    fprintf(stream, "%-20s%10" PRIu64, "feasible levels", metrics->feasible);
    fprintf(stream, has_train ? "%16" PRIu64 "\n" : "\n", metrics->train_count);
    print_row(stream, "feasibility", PERCENT, metrics->feasibility_ratio, NAN);
    print_row(stream, "unique", PERCENT, metrics->unique_ratio, NAN);
    print_row(stream, "unseen", PERCENT, metrics->unseen_ratio, NAN);
    print_row(stream, "hypervolume x 1000", SIGNIFICANT, 1000 * metrics->hypervolume,
              1000 * metrics->train_hypervolume);
    print_row(stream, "uniformity", DECIMAL, metrics->uniformity, metrics->train_uniformity);
    print_row(stream, "similarity / ceiling", DECIMAL, metrics->similarity,
              metrics->similarity_ceiling);
}
