#include "domain/evaluation.h"

#include <assert.h>
#include <string.h>

evaluation evaluate_genome(const mlqd_domain *domain, const uint8_t *genome) {
    evaluation result = {0};
    if (domain->ops->evaluate) {
        domain->ops->evaluate(domain, genome, &result);
        return result;
    }
    result.feasibility = domain->ops->feasibility(domain, genome);
    result.has_features = result.feasibility == 1;
    if (result.has_features) {
        domain->ops->features(domain, genome, result.features);
    }
    return result;
}

double evaluated_feasibility(const mlqd_domain *domain, const uint8_t *genome) {
    assert(domain->ops->evaluate);
    return evaluate_genome(domain, genome).feasibility;
}

void evaluated_features(const mlqd_domain *domain, const uint8_t *genome, double *values) {
    assert(domain->ops->evaluate);
    evaluation result = evaluate_genome(domain, genome);
    memcpy(values, result.features, domain->feature_count * sizeof *values);
}
