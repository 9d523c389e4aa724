// FI-Random (Sfikas, Liapis and Yannakakis, "Diverse Level Generation via Machine Learning of
// Quality Diversity", 2025, 5.1.3): the baseline, whose feasible parents are chosen at random.
#include "search/two_populations.h"

#include <float.h>

// Gives every member the same fitness, except that the last has a trace more. That makes a random
// offspring the elite, where a tie would keep the first elite for ever.
static void judge_alike(void *user, feasible_side members, double *fitness) {
    (void)user;
    for (int i = 0; i < members.count; i++) {
        fitness[i] = i + 1 < members.count ? 1 : 1 + DBL_EPSILON;
    }
}

bool fi_random(mlqd_context *context, const search_job *job, mlqd_yield *yield) {
    return evolve_two_populations(context, job, judge_alike, NULL, yield);
}
