// The paper's Tables 2 and 3, from the trials of the artificial users.
#include "study/users.h"

#include "base/json.h"
#include "metrics/statistics.h"
#include "report/page.h"

#include <stdlib.h>
#include <string.h>

static const double significance = 0.05;

typedef struct contest {
    int higher;               // The users for whom the first method's mean is higher,
    int significantly_higher; // and those for whom the test says so too.
} contest;

static sample values_of(const json_t *records, const char *method, int user, user_metric metric,
                        double values[MAX_RUNS]) {
    int count = 0;
    size_t index = 0;
    const json_t *record = NULL;
    json_array_foreach(records, index, record) {
        if (count < MAX_RUNS && number_in(record, "user") == user &&
            strcmp(text_in(record, "method"), method) == 0) {
            values[count++] = number_in(record, user_metric_names[metric]);
        }
    }
    return (sample){values, count};
}

static contest compare(const json_t *records, const char *method, const char *rival,
                       user_metric metric, double level) {
    contest result = {0};
    for (int user = 1; user <= ARTIFICIAL_USERS; user++) {
        double values[2][MAX_RUNS];
        sample own = values_of(records, method, user, metric, values[0]);
        sample other = values_of(records, rival, user, metric, values[1]);
        bool is_higher = estimate_mean(own).mean > estimate_mean(other).mean;
        result.higher += is_higher;
        result.significantly_higher += is_higher && paired_p(own, other) < level;
    }
    return result;
}

static json_t *against_unsteered(const json_t *records, const char *method) {
    json_t *table = json_object();
    for (user_metric metric = COVERAGE; metric < LOCAL_DIVERSITY; metric++) {
        contest up = compare(records, method, UNSTEERED, metric, significance);
        contest down = compare(records, UNSTEERED, method, metric, significance);
        json_object_set_new(table, user_metric_names[metric],
                            json_pack("{si si si si}", "higher", up.higher, "significantly_higher",
                                      up.significantly_higher, "lower", down.higher,
                                      "significantly_lower", down.significantly_higher));
    }
    return table;
}

// Counts a method's significant wins, with Bonferroni's correction for the number of rivals.
static json_t *against_other_methods(const user_study *study, const json_t *records, int method) {
    int rivals = -1;
    for (int rival = 0; rival < OFFER_METHODS; rival++) {
        rivals += study->methods[rival];
    }
    json_t *wins = json_object();
    for (user_metric metric = LOCAL_DIVERSITY; metric < USER_METRICS; metric++) {
        int count = 0;
        for (int rival = 0; rival < OFFER_METHODS; rival++) {
            count += study->methods[rival] && rival != method
                         ? compare(records, offer_method_names[method], offer_method_names[rival],
                                   metric, significance / rivals)
                               .significantly_higher
                         : 0;
        }
        json_object_set_new(wins, user_metric_names[metric], json_integer(count));
    }
    return wins;
}

json_t *summarize_users(const user_study *study, json_t *records) {
    json_t *unsteered = json_object();
    json_t *others = json_object();
    for (int method = 0; method < OFFER_METHODS; method++) {
        const char *name = offer_method_names[method];
        if (study->methods[method]) {
            json_object_set_new(unsteered, name, against_unsteered(records, name));
            json_object_set_new(others, name, against_other_methods(study, records, method));
        }
    }
    return json_pack("{si si si so so sO}", "runs", study->runs, "selections", study->selections,
                     "evaluations", study->evaluations, "against_map_elites", unsteered,
                     "against_each_other", others, "trials", records);
}

// Writes a table with a column for each method, and a row for each metric from `first` up to `end`.
static void page_counts(page *page, json_t *table, user_metric first, user_metric end) {
    const char *method = NULL;
    const json_t *column = NULL;
    page_html(page, "<table><tr><th>");
    json_object_foreach(table, method, column) {
        page_html(page, "<th>%s", method);
    }
    for (user_metric metric = first; metric < end; metric++) {
        page_html(page, "\n<tr><td>%s", user_metric_names[metric]);
        json_object_foreach(table, method, column) {
            const json_t *entry = json_object_get(column, user_metric_names[metric]);
            if (json_is_object(entry)) {
                page_html(page, "<td>higher %.0f (%.0f), lower %.0f (%.0f)",
                          number_in(entry, "higher"), number_in(entry, "significantly_higher"),
                          number_in(entry, "lower"), number_in(entry, "significantly_lower"));
            } else {
                page_html(page, "<td>%.0f", json_number_value(entry));
            }
        }
    }
    page_html(page, "</table>\n");
}

static void page_means(page *page, const user_study *study, const json_t *records,
                       user_metric metric) {
    page_html(page, "<details%s><summary>%s</summary><table><tr><th>user",
              metric == MEAN_USC ? " open" : "", user_metric_names[metric]);
    for (int user = 0; user <= ARTIFICIAL_USERS; user++) {
        if (user > 0) {
            page_html(page, "\n<tr><td>U%d", user);
        }
        for (int method = metric < LOCAL_DIVERSITY ? -1 : 0; method < OFFER_METHODS; method++) {
            const char *name = method < 0 ? UNSTEERED : offer_method_names[method];
            double values[MAX_RUNS];
            if (user == 0 && (method < 0 || study->methods[method])) {
                page_html(page, "<th>%s", name);
            } else if (method < 0 || study->methods[method]) {
                estimate mean = estimate_mean(values_of(records, name, user, metric, values));
                page_html(page, study->runs > 1 ? "<td>%.3f &plusmn; %.3f" : "<td>%.3f", mean.mean,
                          mean.margin);
            }
        }
    }
    page_html(page, "</table></details>\n");
}

static bool write_report(mlqd_context *context, const user_study *study, const json_t *summary,
                         const char *path) {
    page page;
    if (!page_open(&page, context, "mlqd study of artificial users")) {
        return false;
    }
    page_html(
        &page,
        "<p>Twelve artificial users each steered UC-ME on the %s domain, through %d selections of "
        "%d evaluations, in %d run%s. USC is a user's selection criterion, and W-USC is that times "
        "the fitness. All but the efficiency are means over time.\n"
        "<h2>Against MAP-Elites</h2>\n<p>For how many users the mean is higher or lower than "
        "without steering; in brackets, significantly so by the paired t-test.\n",
        study->domain->name, study->selections, study->evaluations, study->runs,
        study->runs == 1 ? "" : "s");
    page_counts(&page, json_object_get(summary, "against_map_elites"), COVERAGE, LOCAL_DIVERSITY);
    if (json_object_size(json_object_get(summary, "against_each_other")) > 1) {
        page_html(&page,
                  "<h2>Against each other</h2>\n<p>How often a way of offering alternatives is "
                  "significantly better than another, over all users.\n");
        page_counts(&page, json_object_get(summary, "against_each_other"), LOCAL_DIVERSITY,
                    USER_METRICS);
    }
    page_html(&page, "<h2>Each user</h2>\n<p>Means over the runs, with 95%% intervals.\n");
    for (user_metric metric = COVERAGE; metric < USER_METRICS; metric++) {
        page_means(&page, study, json_object_get(summary, "trials"), metric);
    }
    return page_close(&page, path, true);
}

bool write_user_study(mlqd_context *context, const user_study *study, const json_t *summary) {
    char *html = save_results(context, study->folder, results_prefix(STUDY_USERS), summary);
    bool ok = html && write_report(context, study, summary, html);
    free(html);
    return ok;
}
