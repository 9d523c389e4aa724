// From the trials' records to intervals, tests and verdicts.
#include "study/summary.h"

#include "base/json.h"
#include "metrics/statistics.h"
#include "study/figures.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// The paper words its hypotheses loosely, so these are our readings of "mostly", "unique" and
// "matches". The last is above what two algorithms' datasets score, and below the paper's figures.
static const double most = 0.5;
static const double nearly_all = 0.95;
static const double alike = 0.8;

static const double significance = 0.05;

typedef double column[ALGORITHMS * MAX_RUNS];

// Gathers a figure from one algorithm's runs, or from all runs if `algorithm` is ALGORITHMS.
static sample values_of(column values, const json_t *records, const char *key, int algorithm) {
    assert(json_array_size(records) <= ALGORITHMS * MAX_RUNS);
    int count = 0;
    for (size_t i = 0; i < json_array_size(records); i++) {
        if (algorithm == ALGORITHMS || (int)i % ALGORITHMS == algorithm) {
            values[count++] = number_in(json_array_get(records, i), key);
        }
    }
    return (sample){values, count};
}

static estimate estimate_of(const json_t *records, const char *key, int algorithm) {
    column values;
    return estimate_mean(values_of(values, records, key, algorithm));
}

static json_t *estimate_json(estimate value, double divisor) {
    return json_pack("{so so}", "mean", json_figure(value.mean / divisor), "margin",
                     json_figure(value.margin / divisor));
}

// Each test is one of ALGORITHMS in its family, which Bonferroni's correction allows for.
static json_t *test_json(double p) {
    double corrected = isnan(p) ? NAN : fmin(1, p * ALGORITHMS);
    return json_pack("{so sb}", "corrected_p", json_figure(corrected), "significant",
                     corrected < significance);
}

static json_t *summarize_figure(const json_t *records, const figure *figure, int algorithm) {
    column own;
    column other;
    sample values = values_of(own, records, figure->key, algorithm);
    json_t *against = json_object();
    for (int rival = 0; rival < ALGORITHMS; rival++) {
        if (rival != algorithm) {
            json_object_set_new(
                against, algorithm_names[rival],
                test_json(welch_p(values, values_of(other, records, figure->key, rival))));
        }
    }
    if (strncmp(figure->key, "model_", strlen("model_")) == 0) {
        const char *of_data = figure[-1].key;
        assert(strcmp(of_data + strlen("data_"), figure->key + strlen("model_")) == 0);
        json_object_set_new(
            against, "data",
            test_json(paired_p(values, values_of(other, records, of_data, algorithm))));
    }
    json_t *entry = estimate_json(estimate_mean(values), 1);
    estimate paper = figure->paper ? figure->paper[algorithm] : (estimate){NAN, 0};
    json_object_set_new(entry, "paper", estimate_json(paper, figure->scale));
    json_object_set_new(entry, "against", against);
    return entry;
}

static json_t *summarize_figures(const json_t *records, study_mode mode) {
    json_t *all = json_object();
    for (const figure *figure = figures; figure->key; figure++) {
        if (mode == STUDY_SEARCH && strncmp(figure->key, "data_", strlen("data_")) != 0) {
            continue;
        }
        json_t *entries = json_object();
        for (int i = 0; i < ALGORITHMS; i++) {
            json_object_set_new(entries, algorithm_names[i], summarize_figure(records, figure, i));
        }
        json_object_set_new(all, figure->key, entries);
    }
    return all;
}

typedef enum verdict { NOT_SUPPORTED, UNDECIDED, SUPPORTED } verdict;
static_assert(NOT_SUPPORTED < UNDECIDED && UNDECIDED < SUPPORTED, "`weaker` takes the lesser");

static verdict weaker(verdict a, verdict b) {
    return a < b ? a : b;
}

static json_t *correlate(const json_t *records, const char *of_data, const char *of_model,
                         double paper, verdict *so_far) {
    column first;
    column second;
    sample x = values_of(first, records, of_data, ALGORITHMS);
    sample y = values_of(second, records, of_model, ALGORITHMS);
    correlation linear = pearson(x, y);
    correlation ranked = spearman(x, y);
    *so_far = weaker(*so_far, !(linear.p < significance) ? UNDECIDED
                              : linear.coefficient > 0   ? SUPPORTED
                                                         : NOT_SUPPORTED);
    return json_pack("{so so so so sf}", "pearson", json_figure(linear.coefficient), "pearson_p",
                     json_figure(linear.p), "spearman", json_figure(ranked.coefficient),
                     "spearman_p", json_figure(ranked.p), "paper", paper);
}

static verdict compare(estimate value, double bound) {
    return value.mean - value.margin > bound   ? SUPPORTED
           : value.mean + value.margin < bound ? NOT_SUPPORTED
                                               : UNDECIDED;
}

static verdict all_above(const json_t *records, const char *key, double bound) {
    verdict found = SUPPORTED;
    for (int i = 0; i < ALGORITHMS; i++) {
        found = weaker(found, compare(estimate_of(records, key, i), bound));
    }
    return found;
}

static verdict model_is_faster(const json_t *records) {
    verdict found = SUPPORTED;
    for (int i = 0; i < ALGORITHMS; i++) {
        column saved;
        column sampled;
        sample savings = values_of(saved, records, "data_seconds", i);
        values_of(sampled, records, "model_seconds", i);
        for (int run = 0; run < savings.count; run++) {
            // Times vary by factors, so their logarithms are compared.
            saved[run] = log(saved[run] / sampled[run]);
        }
        found = weaker(found, compare(estimate_mean(savings), 0));
    }
    return found;
}

static json_t *hypothesis(const char *claim, json_t *rule, verdict ours, verdict paper) {
    static const char *const words[] = {
        [NOT_SUPPORTED] = "not supported", [UNDECIDED] = "undecided", [SUPPORTED] = "supported"};
    return json_pack("{ss so ss ss}", "claim", claim, "rule", rule, "verdict", words[ours], "paper",
                     words[paper]);
}

static json_t *judge(const json_t *records, verdict correlated) {
    return json_pack(
        "{so so so so so}", "H1",
        hypothesis("The model makes mostly feasible levels",
                   json_sprintf("feasibility above %g%%", 100 * most),
                   all_above(records, "model_feasibility", most), SUPPORTED),
        "H2",
        hypothesis("Its levels are new and unique",
                   json_sprintf("unseen and unique above %g%%", 100 * nearly_all),
                   weaker(all_above(records, "unseen", nearly_all),
                          all_above(records, "unique", nearly_all)),
                   SUPPORTED),
        "H3",
        hypothesis("More diverse data gives more diverse levels",
                   json_string("hypervolume and uniformity both correlate"), correlated, SUPPORTED),
        "H4",
        hypothesis("Its levels are distributed like its data",
                   json_sprintf("similarity above %g", alike),
                   all_above(records, "similarity", alike), SUPPORTED),
        "H5",
        hypothesis("It is faster than evolution", json_string("less time for each feasible level"),
                   model_is_faster(records), NOT_SUPPORTED));
}

static double mean_of_known(const json_t *records, const char *key, int algorithm) {
    column values;
    int known = 0;
    for (int i = 0, count = values_of(values, records, key, algorithm).count; i < count; i++) {
        values[known] = values[i];
        known += !isnan(values[i]);
    }
    return estimate_mean((sample){values, known}).mean;
}

run_costs mean_costs(const study *study, const json_t *records, int algorithm) {
    double evolved = estimate_of(records, "data_seconds", algorithm).mean / 1e6;
    return (run_costs){evolved, estimate_of(records, "model_seconds", algorithm).mean / 1e6,
                       evolved * (double)study->evolve.count +
                           mean_of_known(records, "training_seconds", algorithm)};
}

static void add_hypotheses(json_t *summary, const study *study, const json_t *records) {
    verdict correlated = SUPPORTED;
    json_object_set_new(
        summary, "correlations",
        json_pack("{so so}", "hypervolume",
                  correlate(records, "data_hypervolume", "model_hypervolume", 0.956, &correlated),
                  "uniformity",
                  correlate(records, "data_uniformity", "model_uniformity", 0.737, &correlated)));
    json_object_set_new(summary, "hypotheses", judge(records, correlated));
    json_t *speeds = json_object();
    for (int i = 0; i < ALGORITHMS; i++) {
        run_costs costs = mean_costs(study, records, i);
        json_object_set_new(speeds, algorithm_names[i],
                            json_pack("{so so}", "evolution_speedup",
                                      json_figure(costs.sampled / costs.evolved), "break_even",
                                      json_figure(break_even_count(costs))));
    }
    json_object_set_new(summary, "speed", speeds);
}

static json_t *rank_by_loss(const json_t *records) {
    json_t *ranked = json_array();
    for (size_t i = 0; i < json_array_size(records); i++) {
        json_t *record = json_array_get(records, i);
        size_t place = 0;
        double loss = fmin(number_in(record, "validation_loss"), INFINITY); // NaN goes last.
        while (number_in(json_array_get(ranked, place), "validation_loss") <= loss) {
            place++;
        }
        json_array_insert(ranked, place, record);
    }
    return ranked;
}

json_t *summarize_study(const study *study, json_t *records) {
    if (study->mode == STUDY_GRID) {
        return json_pack("{so}", "trials", rank_by_loss(records));
    }
    json_t *summary = json_pack("{si so}", "runs", study->runs, "figures",
                                summarize_figures(records, study->mode));
    if (study->mode == STUDY_FULL) {
        add_hypotheses(summary, study, records);
    }
    json_object_set(summary, "trials", records);
    return summary;
}
