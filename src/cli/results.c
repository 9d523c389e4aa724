#include "cli/results.h"

#include "io/csv.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

json_t *yield_json(const mlqd_yield *yield) {
    return json_pack("{sI sI so so so}", "feasible", (json_int_t)yield->feasible, "generated",
                     (json_int_t)yield->generated, "feasibility_ratio",
                     json_figure((double)yield->feasible / (double)yield->generated), "seconds",
                     json_figure(yield->seconds), "maps_per_second",
                     json_figure((double)yield->feasible / yield->seconds));
}

void describe_yield(char text[YIELD_TEXT_SIZE], const mlqd_yield *yield) {
    double feasible = (double)yield->feasible;
    snprintf(text, YIELD_TEXT_SIZE, "%.0f feasible of %.0f (%.1f%%) in %.2f s, %.0f maps/s",
             feasible, (double)yield->generated, 100 * feasible / (double)yield->generated,
             yield->seconds, feasible / yield->seconds);
    size_t used = strlen(text);
    if (yield->passed_over > 0) {
        snprintf(text + used, YIELD_TEXT_SIZE - used, "; %" PRIu64 " more were passed over",
                 yield->passed_over);
    }
}

json_t *training_json(const mlqd_train_result *result) {
    return json_pack(
        "{so so so sI so sb sI so}", "validation_loss", json_figure(result->validation_loss),
        "test_loss", json_figure(result->test_loss), "maps_per_second",
        json_figure(result->maps_per_second), "maps_trained", (json_int_t)result->maps_trained,
        "epochs", json_figure(result->epochs), "stopped_early", result->stopped_early, "parameters",
        (json_int_t)result->parameters, "seconds", json_figure(result->seconds));
}

void say_training(cli *cli, const char *model_path, const mlqd_train_options *options,
                  const mlqd_train_result *result) {
    say(cli, "%s: validation loss %.4f", model_path, result->validation_loss);
    if (!isnan(result->test_loss)) {
        say(cli, ", test loss %.4f", result->test_loss);
    }
    say(cli, " after %" PRIu64 " maps%s", result->maps_trained,
        result->stopped_early ? " (stopped early)" : "");
    if (result->maps_per_second > 0) {
        say(cli, " in %.0f s, %.0f maps/s\n", result->seconds, result->maps_per_second);
    } else if (result->stopped_early) {
        say(cli, ", which is final\n");
    } else {
        bool capped = options->max_maps > 0 && result->maps_trained >= options->max_maps;
        say(cli, "; raise %s to train further\n",
            capped ? "--max-maps (0 for no limit)" : "--epochs");
    }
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
