#include "base/team.h"

#include "base/context.h"

double team_sum(const team *team, double value) {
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
