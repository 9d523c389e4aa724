// Runs the trials of users.h: each artificial user steers a search, which is measured as it grows.
#include "study/users.h"

#include "base/atomic_file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>

enum { STEADY_USERS = 8, CHANGE_OF_MIND_AFTER = 5, MEASURE_EVERY = 1000 };

const char *const user_metric_names[USER_METRICS] = {
    "coverage",           "max_fitness",    "qd_score",      "max_usc",
    "mean_usc",           "mean_w_usc",     "sum_w_usc",     "local_diversity",
    "local_mean_fitness", "local_mean_usc", "usc_efficiency"};
static_assert(MAX_FITNESS == 1 && QD_SCORE == 2 && MAX_USC == 3 && MEAN_USC == 4 &&
                  MEAN_WEIGHTED_USC == 5 && LOCAL_DIVERSITY == 7 && LOCAL_MEAN_FITNESS == 8 &&
                  LOCAL_MEAN_USC == 9,
              "the names are in the order of the metrics");

// One search, as each of the users would rate it. The sums become means over time, which are the
// areas under the curves.
typedef struct trial {
    mlqd_context *context;
    const user_study *study;
    mlqd_archive *archive;
    double sums[ARTIFICIAL_USERS + 1][USER_METRICS];
    int measurements;
    double last_choice;
    double gain;
    double movement;
} trial;

double user_criterion(int user, int selection, double first, double second) {
    assert(user >= 1 && user <= ARTIFICIAL_USERS);
    // Each of the last four users acts as one steady user at first, and as another later.
    static const int phases[][2] = {{1, 5}, {2, 6}, {1, 2}, {2, 1}};
    user = user <= STEADY_USERS ? user
                                : phases[user - STEADY_USERS - 1][selection > CHANGE_OF_MIND_AFTER];
    const double criteria[] = {first, second, (first + second) / 2, fmax(first, second)};
    return user <= 4 ? criteria[user - 1] : 1 - criteria[user - 5];
}

static double feature_on_axis(const trial *trial, const mlqd_elite *elite, int axis) {
    return elite->features[trial->archive->shape.axes[axis].feature];
}

static double rating(const trial *trial, int user, int selection, const mlqd_elite *elite) {
    return user_criterion(user, selection, feature_on_axis(trial, elite, 0),
                          feature_on_axis(trial, elite, 1));
}

static void measure_archive(trial *trial, int selection) {
    const elite_grid *grid = &trial->archive->feasible;
    mlqd_archive_summary summary = mlqd_archive_summarize(trial->archive);
    trial->measurements++;
    for (int user = 1; user <= ARTIFICIAL_USERS; user++) {
        double *sums = trial->sums[user];
        double best = 0;
        for (int row = 0; row < grid->count; row++) {
            mlqd_elite elite = elite_in_row(grid, row);
            double criterion = rating(trial, user, selection, &elite);
            best = fmax(best, criterion);
            sums[MEAN_USC] += criterion / grid->count;
            sums[MEAN_WEIGHTED_USC] += criterion * elite.fitness / grid->count;
            sums[SUM_WEIGHTED_USC] += criterion * elite.fitness;
        }
        sums[MAX_USC] += best;
        sums[COVERAGE] += summary.coverage;
        sums[MAX_FITNESS] += summary.max_fitness;
        sums[QD_SCORE] += summary.qd_score;
    }
}

static bool select_favourite(trial *trial, const char *method, int user, int selection) {
    mlqd_elite offered[MLQD_ALTERNATIVES];
    int count = mlqd_archive_offer(trial->context, trial->archive, method, offered);
    double *sums = trial->sums[user];
    double best = -1;
    int cell = NO_CELL;
    for (const mlqd_elite *each = offered; each < offered + count; each++) {
        double criterion = rating(trial, user, selection, each);
        cell = criterion > best ? each->cell : cell;
        best = fmax(best, criterion);
        sums[LOCAL_MEAN_FITNESS] += each->fitness / count;
        sums[LOCAL_MEAN_USC] += criterion / count;
        for (const mlqd_elite *other = offered; other < each; other++) {
            sums[LOCAL_DIVERSITY] +=
                hypot(feature_on_axis(trial, each, 0) - feature_on_axis(trial, other, 0),
                      feature_on_axis(trial, each, 1) - feature_on_axis(trial, other, 1)) *
                2 / (count * (count - 1));
        }
    }
    trial->gain += selection > 1 ? best - trial->last_choice : 0;
    trial->movement += selection > 1 ? fabs(best - trial->last_choice) : 0;
    trial->last_choice = best;
    return count > 0 && mlqd_archive_choose(trial->context, trial->archive, cell);
}

static bool expand(trial *trial, int selection) {
    mlqd_illuminate_options options = mlqd_default_illuminate_options();
    bool ok = true;
    for (int left = trial->study->evaluations; ok && left > 0; left -= MEASURE_EVERY) {
        options.evaluations = min_int(left, MEASURE_EVERY);
        ok = mlqd_illuminate(trial->context, trial->archive, &options);
        measure_archive(trial, selection);
    }
    return ok;
}

static json_t *record_of(const trial *trial, int run, const char *method, int user) {
    json_t *record =
        json_pack("{si ss si}", "run", run, "method", method ? method : UNSTEERED, "user", user);
    for (user_metric metric = COVERAGE; metric < USER_METRICS; metric++) {
        double sum = trial->sums[user][metric];
        double value = metric < LOCAL_DIVERSITY  ? sum / trial->measurements
                       : !method                 ? NAN
                       : metric < USC_EFFICIENCY ? sum / trial->study->selections
                       : trial->movement > 0     ? trial->gain / trial->movement
                                                 : 0;
        json_object_set_new(record, user_metric_names[metric], json_figure(value));
    }
    return record;
}

// With no method, nobody steers, and the one search serves every user.
static bool run_trial(mlqd_context *context, const user_study *study, int run, const char *method,
                      int user, json_t *records) {
    mlqd_archive_options options = {"uc-me", .seed = (study->seed + run) & INT64_MAX};
    trial trial = {context, study, mlqd_archive_create(context, study->domain, &options)};
    mlqd_elite offered[MLQD_ALTERNATIVES];
    bool ok = trial.archive &&
              check_range(context, "the number of features in the grid",
                          trial.archive->shape.axis_count, 2, 2) &&
              mlqd_archive_offer(context, trial.archive, "random", offered) > 0;
    if (ok && !method) {
        trial.archive->algorithm = FI_MAP_ELITES;
        trial.archive->window_centre = NO_CELL;
    }
    for (int selection = 1; ok && selection <= study->selections; selection++) {
        ok = (!method || select_favourite(&trial, method, user, selection)) &&
             expand(&trial, selection);
    }
    for (int each = 1; ok && each <= ARTIFICIAL_USERS; each++) {
        if (!method || each == user) {
            json_array_append_new(records, record_of(&trial, run, method, each));
        }
    }
    mlqd_archive_destroy(trial.archive);
    return ok;
}

// Each run of each method has a file, which is saved after every user.
static bool complete_method(mlqd_context *context, const user_study *study, int run,
                            const char *method, json_t *all) {
    char *path = format_text(context, "%s/users/%s-%d.json", study->folder,
                             method ? method : UNSTEERED, run);
    json_t *settings = json_pack("{ss sI si si}", "domain", study->domain->definition, "seed",
                                 (json_int_t)study->seed, "selections", study->selections,
                                 "evaluations", study->evaluations);
    json_t *stored = NULL;
    bool ok = path && make_parent_folders(context, path) && load_json(context, path, &stored);
    stored = stored ? stored : json_pack("{sO s[]}", "settings", settings, "records");
    json_t *records = json_object_get(stored, "records");
    ok = ok &&
         ((json_equal(json_object_get(stored, "settings"), settings) && json_is_array(records)) ||
          FAIL_WITH(context, MLQD_BAD_OPTION,
                    "%s: this study was begun with another domain, seed, or number of selections "
                    "or evaluations; keep those, or choose another folder",
                    path));
    if (ok && json_array_size(records) < ARTIFICIAL_USERS) {
        report_note(context, "run %d of %d: %s", run + 1, study->runs, method ? method : UNSTEERED);
    }
    while (ok && json_array_size(records) < ARTIFICIAL_USERS) {
        ok = run_trial(context, study, run, method, (int)json_array_size(records) + 1, records) &&
             save_json(context, path, stored);
    }
    json_array_extend(all, records);
    json_decref(stored);
    json_decref(settings);
    free(path);
    return ok;
}

json_t *run_user_trials(mlqd_context *context, const user_study *study) {
    json_t *records = json_array();
    bool ok = true;
    for (int run = 0; ok && run < study->runs; run++) {
        ok = complete_method(context, study, run, NULL, records);
        for (int method = 0; ok && method < OFFER_METHODS; method++) {
            ok = !study->methods[method] ||
                 complete_method(context, study, run, offer_method_names[method], records);
        }
    }
    return keep_json_if(ok, records);
}
