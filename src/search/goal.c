#include "search/goal.h"

#include "domain/evaluation.h"
#include "domain/group/group.h"

#include <assert.h>
#include <math.h>

// This makes a value on a band's edge a hit, however it was rounded.
static const double slack = 1e-9;

static bool add_band(goal *goal, mlqd_context *context, const mlqd_domain *domain,
                     const mlqd_target *target) {
    int feature = 0;
    if (!find_feature(context, domain, target->feature, &feature) ||
        !check_feature_value(context, domain, feature, target->low) ||
        !check_feature_value(context, domain, feature, target->high) ||
        !check_range(context, "tolerance", target->tolerance, 0, 1)) {
        return false;
    }
    if (target->low > target->high) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "the range of %s runs backwards, from %g to %g",
                         target->feature, target->low, target->high);
    }
    for (int i = 0; i < goal->count; i++) {
        if (goal->bands[i].feature == feature) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "%s has two targets", target->feature);
        }
    }
    double margin = slack + target->tolerance;
    goal->bands[goal->count++] = (goal_band){feature, target->low - margin, target->high + margin};
    return true;
}

bool goal_from_targets(goal *goal, mlqd_context *context, const mlqd_domain *domain,
                       const mlqd_target *targets, int count) {
    goal->count = 0;
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = add_band(goal, context, domain, &targets[i]);
    }
    return ok;
}

static double miss_of(const goal *goal, const double *features) {
    double miss = 0;
    for (const goal_band *band = goal->bands; band < goal->bands + goal->count; band++) {
        miss += fmax(
            0, fmax(band->low - features[band->feature], features[band->feature] - band->high));
    }
    return miss;
}

void measure_misses(const mlqd_domain *domain, const goal *goal, const uint8_t *genomes, int count,
                    double *misses) {
    assert(count <= MAX_GROUP_SIZE && goal->count <= domain->feature_count);
    if (domain->ops->evaluate) {
        for (int i = 0; i < count; i++) {
            evaluation found = evaluate_genome(domain, genomes + i * domain->genome_size);
            misses[i] = found.feasibility == 1 ? miss_of(goal, found.features) : INFINITY;
        }
        return;
    }
    group_feasibility(domain, genomes, count, misses);
    member_set feasible = 0;
    for (int i = 0; i < count; i++) {
        feasible |= (member_set)(misses[i] == 1) << i;
        misses[i] = misses[i] == 1 ? 0 : INFINITY;
    }
    member_set wanted[MLQD_MAX_FEATURES] = {0};
    for (int i = 0; i < goal->count; i++) {
        wanted[goal->bands[i].feature] = feasible;
    }
    double values[MAX_GROUP_SIZE * MLQD_MAX_FEATURES];
    group_features(domain, genomes, wanted, values);
    while (feasible) {
        int member = take_member(&feasible);
        misses[member] = miss_of(goal, values + member * domain->feature_count);
    }
}
