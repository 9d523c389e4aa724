#include "study/figures.h"

#include "base/json.h"
#include "metrics/statistics.h"

#include <math.h>
#include <stdio.h>

typedef estimate paper_row[ALGORITHMS];

// These are the paper's values. It gives its times in minutes, and ours are in seconds.
static const paper_row data_feasibility = {{39.6, 0.26}, {45.0, 0.07}, {44.3, 0.21}};
static const paper_row model_feasibility = {{87.5, 2.05}, {93.6, 3.24}, {88.9, 4.57}};
static const paper_row data_seconds = {
    {37.5 * 60, 0.38 * 60}, {196.8 * 60, 1.57 * 60}, {25.4 * 60, 0.68 * 60}};
static const paper_row model_seconds = {
    {115.4 * 60, 2.24 * 60}, {105.0 * 60, 3.47 * 60}, {111.4 * 60, 5.80 * 60}};
static const paper_row unseen = {{99.1, 0.21}, {100, 0}, {100, 0}};
static const paper_row unique = {{98, 0.43}, {100, 0}, {99.99, 0.01}};
static const paper_row similarity = {{0.84, 0.02}, {0.82, 0.04}, {0.89, 0.04}};
static const paper_row data_hypervolume = {{2.8, 0.3}, {1.0, 0}, {0.8, 0}};
static const paper_row model_hypervolume = {{2.3, 0.3}, {0.9, 0.1}, {0.7, 0.1}};
static const paper_row data_uniformity = {{0.292, 0.0006}, {0.279, 0.0004}, {0.277, 0.0004}};
static const paper_row model_uniformity = {{0.282, 0.0029}, {0.263, 0.0044}, {0.269, 0.0038}};

const figure figures[] = {
    {"data_feasibility", "feasible, evolved", 2, 1, 100, "%", data_feasibility},
    {"model_feasibility", "feasible, sampled", 2, 1, 100, "%", model_feasibility},
    {"data_seconds", "time to evolve a million", 2, 2, 1, " s", data_seconds},
    {"model_seconds", "time to sample a million", 2, 0, 1, " s", model_seconds},
    {"unseen", "unseen", 3, 2, 100, "%", unseen},
    {"unique", "unique", 3, 2, 100, "%", unique},
    {"similarity", "similarity", 3, 3, 1, "", similarity},
    {"similarity_ceiling", "its ceiling", 3, 3, 1, ""},
    {"data_hypervolume", "hypervolume × 1000, evolved", 4, 2, 1000, "", data_hypervolume},
    {"model_hypervolume", "hypervolume × 1000, sampled", 4, 2, 1000, "", model_hypervolume},
    {"data_uniformity", "uniformity, evolved", 4, 4, 1, "", data_uniformity},
    {"model_uniformity", "uniformity, sampled", 4, 4, 1, "", model_uniformity},
    {"constrained_feasibility", "feasible", CONSTRAINED_TABLE, 1, 100, "%"},
    {"constrained_seconds", "time to sample a million", CONSTRAINED_TABLE, 0, 1, " s"},
    {"constrained_unseen", "unseen", CONSTRAINED_TABLE, 2, 100, "%"},
    {"constrained_unique", "unique", CONSTRAINED_TABLE, 2, 100, "%"},
    {"constrained_similarity", "similarity", CONSTRAINED_TABLE, 3, 1, ""},
    {"constrained_hypervolume", "hypervolume × 1000", CONSTRAINED_TABLE, 2, 1000, ""},
    {"constrained_uniformity", "uniformity", CONSTRAINED_TABLE, 4, 1, ""},
    {0}};

const char *format_figure(char text[FIGURE_TEXT_SIZE], const figure *figure, const json_t *value) {
    double mean = figure->scale * number_in(value, "mean");
    double margin = figure->scale * number_in(value, "margin");
    int digits = mean >= 1000 ? 0 : figure->digits;
    if (isnan(mean)) {
        return "-";
    }
    snprintf(text, FIGURE_TEXT_SIZE, isnan(margin) ? "%.*f%s" : "%.*f%s ± %.*f", digits, mean,
             figure->unit, digits, margin);
    return text;
}

const char *format_speed(char text[SPEED_TEXT_SIZE], const char *algorithm, const json_t *entry) {
    double speedup = number_in(entry, "evolution_speedup");
    double count = number_in(entry, "break_even");
    char outcome[FIGURE_TEXT_SIZE] = "";
    if (speedup >= 1) {
        snprintf(outcome, sizeof outcome, ", which never breaks even");
    } else if (!isnan(count)) {
        snprintf(outcome, sizeof outcome, ", which breaks even at %.3g levels, training included",
                 count);
    }
    snprintf(text, SPEED_TEXT_SIZE, "%s is %.*f times as fast as its model%s.", algorithm,
             speedup < 10 ? 2 : 0, speedup, outcome);
    return isnan(speedup) ? "" : text;
}
