#include "cli/cli.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double seconds_between_updates = 0.2;

static volatile sig_atomic_t interrupted;

static void on_signal(int number) {
    (void)number;
    interrupted = 1;
}

bool was_interrupted(void) {
    return interrupted;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

void clear_progress(cli *cli) {
    if (cli->progress.visible) {
        fputs("\r\033[K", stderr);
        cli->progress.visible = false;
    }
}

static void draw(progress_line *line, const mlqd_progress *progress, double elapsed) {
    double rate = (double)(progress->done - line->stage_first) / elapsed;
    fflush(stdout);
    fprintf(stderr, progress->done > 0 ? "\r%s %" PRIu64 : "\r%s", progress->stage, progress->done);
    if (progress->total > 0 && rate > 0) {
        long left = (long)((double)(progress->total - progress->done) / rate);
        fprintf(stderr, " of %" PRIu64 " (%" PRIu64 "%%), %.0f/s, %ld:%02ld:%02ld left",
                progress->total, 100 * progress->done / progress->total, rate, left / 3600,
                left / 60 % 60, left % 60);
    }
    fputs("\033[K", stderr);
    line->visible = true;
}

static bool on_progress(void *user, const mlqd_progress *progress) {
    cli *cli = user;
    progress_line *line = &cli->progress;
    if (progress->note) {
        remark(cli, "%s\n", progress->note);
    } else if (line->enabled) {
        double time = now();
        if (strcmp(line->stage, progress->stage) != 0 || progress->done < line->last_done) {
            snprintf(line->stage, sizeof line->stage, "%s", progress->stage);
            line->stage_start = line->last_drawn = time;
            line->stage_first = progress->done;
        } else if (time - line->last_drawn >= seconds_between_updates) {
            draw(line, progress, time - line->stage_start);
            line->last_drawn = time;
        }
        line->last_done = progress->done;
    }
    return !interrupted || cli->context->team.rank > 0; // The leader stops the others.
}

void watch_progress(cli *cli) {
    cli->progress.enabled = !cli->quiet && isatty(STDERR_FILENO);
    mlqd_set_progress(cli->context, on_progress, cli);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}
