// The parts of a report on one run of the pipeline.
#pragma once

#include "base/json.h"
#include "report/page.h"

/// What a level costs from each source; NaN where it is not known.
typedef struct run_costs {
    double evolved; ///< Seconds for each feasible level.
    double sampled;
    double setup; ///< Seconds to evolve the dataset and train on it.
} run_costs;

/// Returns how many levels repay the setup, or infinity if the model never catches up.
double break_even_count(run_costs costs);
void page_costs(page *page, run_costs costs);

bool page_loss_curves(page *page, const char *model_path);

/// Adds the heat maps and warnings of api/position.h, or nothing if the position is NULL.
void page_position(page *page, const json_t *position);

/// Adds histograms, expressive ranges and the extreme levels, of a dataset's training split against
/// other levels. Either path may be NULL.
bool page_features(page *page, const char *data_path, const char *levels_path);
