#include "search/t_domino.h"

#include <assert.h>

enum { ANCHOR_REACH = 4 };

bool wins_tournament(const elite_grid *grid, int cell, const double *challenger, int *scratch) {
    assert(grid->rows[cell] != NO_ROW && grid->objective_count > 0);
    const double *holder = objectives_in_row(grid, grid->rows[cell]);
    int count = grid->objective_count;
    int neighbours = rows_near(grid, cell, ANCHOR_REACH, scratch);
    double challenger_score = 1;
    double holder_score = 1;
    for (int objective = 0; objective < count; objective++) {
        int beaten_by_challenger = 1;
        int beaten_by_holder = holder[objective] >= challenger[objective];
        for (int i = 0; i < neighbours; i++) {
            const double *anchors = objectives_in_row(grid, scratch[i]) + objective;
            for (int age = 0; age < RECENT_ELITES; age++) {
                beaten_by_challenger += challenger[objective] >= anchors[age * count];
                beaten_by_holder += holder[objective] >= anchors[age * count];
            }
        }
        challenger_score *= beaten_by_challenger;
        holder_score *= beaten_by_holder;
    }
    return challenger_score > holder_score;
}
