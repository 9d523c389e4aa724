// The long requests that are running. One that has a ticket can be watched and cancelled.
#pragma once

#include "base/json.h"

#include <pthread.h>

/// The server has more threads than this, so quick requests are always answered.
enum { MAX_JOBS = 32, MAX_TICKET_LENGTH = 64 };

typedef struct job {
    struct jobs *owner; ///< NULL while the place is free.
    char ticket[MAX_TICKET_LENGTH + 1];
    bool is_cancelled;
    char stage[32];
    uint64_t done;
    uint64_t total;
} job;

typedef struct jobs {
    pthread_mutex_t lock;
    bool are_closed;
    job running[MAX_JOBS];
} jobs;

void jobs_open(jobs *jobs);

/// Starts a job that hears of the context's progress, or returns NULL if too many are running.
job *job_begin(jobs *jobs, mlqd_context *context, const char *ticket);
void job_end(job *job);

/// Returns the progress of the job with this ticket, or NULL if none has it, and may cancel it.
json_t *job_look_up(jobs *jobs, const char *ticket, bool cancel);

/// Cancels every job, and lets no more begin.
void jobs_cancel_all(jobs *jobs);
