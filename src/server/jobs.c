#include "server/jobs.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

void jobs_open(jobs *jobs) {
    *jobs = (struct jobs){.lock = PTHREAD_MUTEX_INITIALIZER};
}

static bool on_progress(void *user, const mlqd_progress *progress) {
    job *job = user;
    pthread_mutex_lock(&job->owner->lock);
    if (!progress->note) {
        snprintf(job->stage, sizeof job->stage, "%s", progress->stage);
        job->done = progress->done;
        job->total = progress->total;
    }
    bool goes_on = !job->is_cancelled && !job->owner->are_closed;
    pthread_mutex_unlock(&job->owner->lock);
    return goes_on;
}

job *job_begin(jobs *jobs, mlqd_context *context, const char *ticket) {
    job *begun = NULL;
    pthread_mutex_lock(&jobs->lock);
    for (int i = 0; i < MAX_JOBS && !begun && !jobs->are_closed; i++) {
        if (!jobs->running[i].owner) {
            begun = &jobs->running[i];
            *begun = (job){jobs, .stage = "starting"};
            snprintf(begun->ticket, sizeof begun->ticket, "%s", ticket);
            mlqd_set_progress(context, on_progress, begun);
        }
    }
    pthread_mutex_unlock(&jobs->lock);
    return begun;
}

void job_end(job *job) {
    jobs *jobs = job->owner;
    assert(jobs);
    pthread_mutex_lock(&jobs->lock);
    job->owner = NULL;
    pthread_mutex_unlock(&jobs->lock);
}

json_t *job_look_up(jobs *jobs, const char *ticket, bool cancel) {
    json_t *progress = NULL;
    pthread_mutex_lock(&jobs->lock);
    for (job *job = jobs->running; job < jobs->running + MAX_JOBS; job++) {
        if (job->owner && strcmp(job->ticket, ticket) == 0) {
            job->is_cancelled |= cancel;
            json_decref(progress);
            progress = json_pack("{sb ss sI sI}", "running", true, "stage", job->stage, "done",
                                 (json_int_t)job->done, "total", (json_int_t)job->total);
        }
    }
    pthread_mutex_unlock(&jobs->lock);
    return progress;
}

void jobs_cancel_all(jobs *jobs) {
    pthread_mutex_lock(&jobs->lock);
    jobs->are_closed = true;
    pthread_mutex_unlock(&jobs->lock);
}
