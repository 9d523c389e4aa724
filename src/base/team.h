// Processes that share one job. Each makes the same calls with the same options, and only the
// leader writes files. The program supplies the exchanges, so the library needs no MPI.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct mlqd_context;

typedef struct team {
    int rank; ///< 0 for the leader.
    int size;
    /// Gives every member the bytes that one of them has.
    void (*broadcast)(void *bytes, size_t size, int from);
    /// Gives every member the same sums over all of them.
    void (*sum_floats)(float *values, size_t count);
} team;

static inline void team_broadcast(const team *team, void *bytes, size_t size, int from) {
    if (team->size > 1) {
        team->broadcast(bytes, size, from);
    }
}

/// Where a member's share of `count` items starts; the next member's start is its end.
static inline size_t team_share(const team *team, size_t count, int rank) {
    return count * rank / team->size;
}

/// Adds in order of rank.
double team_sum(const team *team, double value);

/// Returns once every member has called it.
void team_meet(const team *team);

/// Makes a context work alone, and returns the team to put back.
team leave_team(struct mlqd_context *context);
