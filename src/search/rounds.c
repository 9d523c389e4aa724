#include "search/rounds.h"

#include <assert.h>
#include <omp.h>
#include <stdatomic.h>
#include <time.h>

enum { STOPPED = -1 };

// A waiting thread spins for this long and then naps. A longer wait means that tasks are costly, or
// that the thread being waited for needs this core.
static const double seconds_to_spin = 100e-6;
static const struct timespec nap = {.tv_nsec = 200000};

typedef struct task_counts {
    _Alignas(64) atomic_int unclaimed; // It is STOPPED after the last round.
    _Alignas(64) atomic_int unfinished;
} task_counts;

static void begin_round(const round_plan *plan, task_counts *counts) {
    int tasks = plan->begin_round(plan->user);
    counts->unfinished = tasks;
    counts->unclaimed = tasks > 0 ? tasks : STOPPED;
}

static void await_round(task_counts *counts) {
    double start = omp_get_wtime();
    while (counts->unclaimed == 0) {
#if defined(__x86_64__)
        __builtin_ia32_pause(); // Leaves the core to its other hardware thread.
#endif
        if (omp_get_wtime() - start > seconds_to_spin) {
            nanosleep(&nap, NULL);
        }
    }
}

static void work(const round_plan *plan, task_counts *counts) {
    for (int left = counts->unclaimed; left != STOPPED; left = counts->unclaimed) {
        if (left == 0) {
            await_round(counts);
        } else if (atomic_compare_exchange_weak(&counts->unclaimed, &left, left - 1)) {
            plan->task(plan->user, left - 1);
            if (atomic_fetch_sub(&counts->unfinished, 1) == 1) {
                plan->end_round(plan->user);
                begin_round(plan, counts);
            }
        }
    }
}

bool run_rounds(const round_plan *plan, int threads) {
    assert(threads >= 1);
    task_counts counts = {0};
    begin_round(plan, &counts);
    bool ok = true;
#pragma omp parallel num_threads(threads)
    {
#pragma omp master
        ok = plan->side_task(plan->user);
        work(plan, &counts);
    }
    return ok;
}
