// The experiment of "Controllable Exploration of a Design Space via Interactive Quality Diversity"
// (Sfikas, Liapis and Yannakakis, 2023, section 5): artificial users steer UC-ME.
#pragma once

#include "search/window.h"
#include "study/study.h"

#include <assert.h>

enum { MAX_SELECTIONS = 1000 };

/// A trial's record names this as the method of the search that nobody steers.
#define UNSTEERED "map-elites"

typedef enum user_metric {
    COVERAGE,
    MAX_FITNESS,
    QD_SCORE,
    MAX_USC, ///< USC is the user's selection criterion.
    MEAN_USC,
    MEAN_WEIGHTED_USC,
    SUM_WEIGHTED_USC,
    LOCAL_DIVERSITY, ///< This and those below exist only for a search that is steered.
    LOCAL_MEAN_FITNESS,
    LOCAL_MEAN_USC,
    USC_EFFICIENCY,
    USER_METRICS
} user_metric;
static_assert(
    COVERAGE == 0 && SUM_WEIGHTED_USC + 1 == LOCAL_DIVERSITY && USC_EFFICIENCY + 1 == USER_METRICS,
    "the metrics of the archive come first, then the local ones, and the efficiency last");

extern const char *const user_metric_names[USER_METRICS];

typedef struct user_study {
    const char *folder;
    const mlqd_domain *domain;
    uint64_t seed; ///< Run r adds r.
    int runs;
    int selections;
    int evaluations; ///< The evaluations made after each selection.
    bool methods[OFFER_METHODS];
} user_study;

/// Returns how much a user likes a level with these values of the grid's two features, from 0 to 1.
/// Users and selections count from 1.
double user_criterion(int user, int selection, double first, double second);

/// Does the trials that the folder lacks. Returns a record of each run, method and user, or NULL.
json_t *run_user_trials(mlqd_context *context, const user_study *study);

/// Returns what docs/floorplan.md describes as users-results.json.
json_t *summarize_users(const user_study *study, json_t *records);

/// Writes users-results.json, users-results.csv and users-report.html.
bool write_user_study(mlqd_context *context, const user_study *study, const json_t *summary);
