// Runs short rounds of parallel tasks, each followed by a serial step. There is no barrier: whoever
// finishes a round's last task starts the next round, so a thread that is away holds up nobody.
#pragma once

#include <stdbool.h>

typedef struct round_plan {
    void *user;
    /// Runs alone, and returns the number of tasks in the next round, or 0 to stop.
    int (*begin_round)(void *user);
    void (*task)(void *user, int index);
    /// Runs alone.
    void (*end_round)(void *user);
    /// Runs once on the calling thread, while the others start on the rounds.
    bool (*side_task)(void *user);
} round_plan;

/// Runs rounds until begin_round returns 0, and returns the result of side_task.
bool run_rounds(const round_plan *plan, int threads);
