// A domain's features as the conditions of a model. Each is scaled over the range that nearly all
// the training levels have, so a target beyond that range asks for the most that the model has
// seen.
#pragma once

#include "domain/domain.h"
#include "model/learner.h"

/// Fills set->conditions with its levels' features, not yet scaled. An infeasible level has none.
/// If the set comes with the costly features that its dataset kept, only the missing are measured.
bool measure_conditions(mlqd_context *context, const mlqd_domain *domain, token_set *set);

/// Fills ranges[width, 2] with the low and high end of each of the set's conditions.
void find_condition_ranges(token_set set, int width, float *ranges);

/// Maps the low end of the feature's range to 0 and the high end to 1. NOT_GIVEN stays NOT_GIVEN.
float scale_condition(float value, const float *ranges, int feature);
