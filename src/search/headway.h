// Decides when a search should give up, and says why. A search that has met nothing feasible goes
// by the clock, so that its user soon hears. Once it has met something, only its tries count, so
// that what it finds does not depend on the machine.
#pragma once

#include "search/search.h"

enum { USUAL_PATIENCE = 7 };

typedef struct headway {
    double start;
    double best_score;
    double last_gain;      ///< When the best score last rose.
    double next_report;    ///< Until then, the search is left in peace.
    bool has_met_feasible; ///< A search that does not record all that it meets must set this.
} headway;

headway headway_open(const search_job *job);

/// Fails with MLQD_TOO_INFEASIBLE if the domain's constraints may well be impossible. `closest` is
/// the search's best infeasible genome, which the user is shown.
bool check_headway(headway *headway, mlqd_context *context, const search_job *job,
                   const mlqd_yield *yield, const uint8_t *closest);
