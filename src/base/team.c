#include "base/team.h"

#include "base/context.h"

#include <assert.h>

double team_sum(const team *team, double value) {
    assert(team->rank >= 0 && team->rank < team->size);
    double total = 0;
    for (int rank = 0; rank < team->size; rank++) {
        double part = value;
        team_broadcast(team, &part, sizeof part, rank);
        total += part;
    }
    return total;
}

void team_meet(const team *team) {
    team_sum(team, 0);
}

team leave_team(mlqd_context *context) {
    team left = context->team;
    context->team = (team){.size = 1};
    return left;
}
