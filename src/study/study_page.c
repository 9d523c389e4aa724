// Writes a study's results as JSON, CSV and an HTML report.
#include "study/summary.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/path.h"
#include "io/csv.h"
#include "study/figures.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static void describe_setting(page *page, const study *study) {
    const mlqd_train_options *train = &study->train;
    if (study->mode == STUDY_GRID) {
        page_html(page, "<p>Each shape is trained on the same %" PRIu64 " FI-CPA levels",
                  study->evolve.count);
    } else {
        page_html(page, "<p>Each algorithm ran %d time%s, to %" PRIu64 " feasible levels",
                  study->runs, study->runs == 1 ? "" : "s", study->evolve.count);
    }
    if (study->mode == STUDY_FULL) {
        page_html(page,
                  ". A model (width %d, feed-forward %d, layers %d, heads %d) gave %" PRIu64
                  " more, after training",
                  train->dim, train->ffn, train->layers, train->heads, study->sample.count);
    }
    if (study->mode != STUDY_SEARCH) {
        page_html(page, " for at most %d epoch%s", train->epochs, train->epochs == 1 ? "" : "s");
        if (train->max_maps > 0) {
            page_html(page, " or %" PRIu64 " levels", train->max_maps);
        }
    }
    page_html(page, ". The paper is <i>Diverse Level Generation via Machine Learning of Quality "
                    "Diversity</i>, by Sfikas, Liapis and Yannakakis. It has 10 runs of 1000000 "
                    "levels, a model "
                    "of width 256 and 800000 samples.\n");
}

static void page_hypotheses(page *page, const json_t *summary) {
    page_html(page,
              "<h2>Verdicts</h2>\n<p>A bound is met when the 95%% interval clears it for every "
              "algorithm, and missed when it falls short for one.\n"
              "<table><tr><th><th class=words>claim<th>here<th>paper\n");
    const char *name = NULL;
    const json_t *entry = NULL;
    json_object_foreach(json_object_get(summary, "hypotheses"), name, entry) {
        page_html(page, "<tr><td>%s<td class=words>%s<small>%s</small><td><b>%s</b><td>%s\n", name,
                  text_in(entry, "claim"), text_in(entry, "rule"), text_in(entry, "verdict"),
                  text_in(entry, "paper"));
    }
    page_html(page, "</table>\n<p>");
    json_object_foreach(json_object_get(summary, "speed"), name, entry) {
        char text[SPEED_TEXT_SIZE];
        page_html(page, "%s<br>\n", format_speed(text, name, entry));
    }
}

static void page_cell(page *page, const figure *figure, const json_t *entry) {
    char text[FIGURE_TEXT_SIZE];
    page_html(page, "<td>%s<sup>", format_figure(text, figure, entry));
    for (int i = 0; i <= ALGORITHMS; i++) {
        const json_t *test = json_object_get(json_object_get(entry, "against"),
                                             i < ALGORITHMS ? algorithm_names[i] : "data");
        if (json_is_true(json_object_get(test, "significant"))) {
            page_html(page, " %c", i < ALGORITHMS ? 'a' + i : '*');
        }
    }
    page_html(page, figure->paper ? "</sup><small>paper %s</small>" : "</sup>",
              format_figure(text, figure, json_object_get(entry, "paper")));
}

static void page_tables(page *page, const json_t *summary) {
    page_html(
        page,
        "<h2>The paper's tables</h2>\n<p>Means with 95%% intervals, and the paper's figure "
        "beneath. A letter marks a significant difference from that column, by Welch's test, and * "
        "one from the evolved figure, by a paired test; both with Bonferroni's "
        "correction. Tables 2 to 4 decode as the paper does.\n<table>\n");
    int table = 0;
    for (const figure *figure = figures; figure->key; figure++) {
        const json_t *entries = json_object_get(json_object_get(summary, "figures"), figure->key);
        if (entries && figure->table != table) {
            table = figure->table;
            page_html(page,
                      table == CONSTRAINED_TABLE ? "<tr><th>Constrained decoding"
                                                 : "<tr><th>Table %d",
                      table);
            for (int i = 0; i < ALGORITHMS; i++) {
                page_html(page, "<th>%s (%c)", algorithm_names[i], 'a' + i);
            }
        }
        for (int i = 0; entries && i < ALGORITHMS; i++) {
            if (i == 0) {
                page_html(page, "\n<tr><td>%s", figure->label);
            }
            page_cell(page, figure, json_object_get(entries, algorithm_names[i]));
        }
    }
    page_html(page, "</table>\n");
}

static void page_correlations(page *page, const json_t *summary) {
    page_html(page, "<h3>Evolved against sampled, over all runs</h3>\n"
                    "<table><tr><th><th>Pearson<th>Spearman<th>paper\n");
    const char *name = NULL;
    const json_t *entry = NULL;
    json_object_foreach(json_object_get(summary, "correlations"), name, entry) {
        const char *const keys[][2] = {{"pearson", "pearson_p"}, {"spearman", "spearman_p"}};
        page_html(page, "<tr><td>%s", name);
        for (int i = 0; i < 2; i++) {
            double value = number_in(entry, keys[i][0]);
            page_html(page, isnan(value) ? "<td>" : "<td>%.3f<small>p = %.2g</small>", value,
                      number_in(entry, keys[i][1]));
        }
        page_html(page, "<td>%.3f\n", number_in(entry, "paper"));
    }
    page_html(page, "</table>\n");
}

static bool page_algorithm(page *page, const study *study, const json_t *records, int algorithm) {
    const json_t *record = json_array_get(records, algorithm);
    bool full = study->mode == STUDY_FULL;
    char *data = trial_path(page->context, study, record, "data.h5");
    char *model = trial_path(page->context, study, record, "model.h5");
    char *samples = trial_path(page->context, study, record, "samples.h5");
    page_html(page, "<details%s><summary>%s</summary>\n", algorithm ? "" : " open",
              algorithm_names[algorithm]);
    page_costs(page, mean_costs(study, records, algorithm));
    bool ok = data && model && samples &&
              (!full || !path_exists(model) || page_loss_curves(page, model)) &&
              page_features(page, path_exists(data) ? data : NULL,
                            full && path_exists(samples) ? samples : NULL);
    page_html(page, "</details>\n");
    free(data);
    free(model);
    free(samples);
    return ok;
}

static void page_grid(page *page, const json_t *records) {
    const char *const keys[] = {"dim", "ffn", "layers", "heads", "parameters"};
    page_html(page, "<table><tr><th>width<th>feed-forward<th>layers<th>heads<th>parameters<th>"
                    "validation loss\n");
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        page_html(page, "<tr>");
        for (size_t k = 0; k < sizeof keys / sizeof *keys; k++) {
            page_html(page, "<td>%.0f", number_in(record, keys[k]));
        }
        double loss = number_in(record, "validation_loss");
        page_html(page, isnan(loss) ? "<td>diverged\n" : "<td>%.4f\n", loss);
    }
    page_html(page, "</table>\n");
}

static bool write_page(mlqd_context *context, const study *study, const json_t *summary,
                       const char *path) {
    const json_t *records = json_object_get(summary, "trials");
    page page;
    if (!page_open(&page, context, "mlqd study")) {
        return false;
    }
    describe_setting(&page, study);
    if (study->mode == STUDY_GRID) {
        page_grid(&page, records);
        return page_close(&page, path, true);
    }
    if (study->mode == STUDY_FULL) {
        page_hypotheses(&page, summary);
    }
    page_tables(&page, summary);
    if (study->mode == STUDY_FULL && study->sample.count != study->evolve.count * 4 / 5) {
        page_html(&page, "<p>Hypervolume grows with the number of levels, and the samples do not "
                         "match the training split's, so do not compare those two rows.\n");
    }
    if (study->mode == STUDY_FULL) {
        page_correlations(&page, summary);
    }
    page_html(&page,
              "<h2>Each algorithm</h2>\n<p>Times are means; the rest is from the first run.\n");
    bool ok = true;
    for (int i = 0; ok && i < ALGORITHMS; i++) {
        ok = page_algorithm(&page, study, records, i);
    }
    return page_close(&page, path, ok);
}

const char *results_prefix(study_mode mode) {
    return mode == STUDY_SEARCH  ? "search-"
           : mode == STUDY_GRID  ? "grid-"
           : mode == STUDY_USERS ? "users-"
                                 : "";
}

char *save_results(mlqd_context *context, const char *folder, const char *prefix,
                   const json_t *summary) {
    char *json = format_text(context, "%s/%sresults.json", folder, prefix);
    char *csv = format_text(context, "%s/%sresults.csv", folder, prefix);
    bool ok = json && csv && save_json(context, json, summary) &&
              save_csv(context, csv, json_object_get(summary, "trials"));
    free(json);
    free(csv);
    return ok ? format_text(context, "%s/%sreport.html", folder, prefix) : NULL;
}

bool write_study(mlqd_context *context, const study *study, const json_t *summary) {
    char *html = save_results(context, study->folder, results_prefix(study->mode), summary);
    bool ok = html && write_page(context, study, summary, html);
    free(html);
    return ok;
}
