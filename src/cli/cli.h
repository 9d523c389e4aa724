// What the subcommands share.
#pragma once

#include "base/json.h"

enum { EXIT_USAGE = 2, EXIT_INTERRUPTED = 130, MAX_ARGUMENTS = 32 };

typedef struct cli cli;

typedef struct command {
    const char *name;
    const char *summary;
    const char *usage; ///< What follows the name.
    const char *example;
    const char *arguments[MAX_ARGUMENTS]; ///< What each is, for when it is missing.
    int optional_arguments;               ///< How many more may follow those.
    bool has_own_domain;                  ///< Rather than that of a model or of its levels.
    bool shares_work;                     ///< Among the ranks, under mpirun.
    bool (*run)(cli *cli);
} command;

extern const command run_command, evolve_command, illuminate_command, train_command, sample_command,
    score_command, features_command, eval_command, render_command, convert_command, info_command,
    study_command, bench_command, solve_command, imitate_command, mechanics_command, serve_command,
    selftest_command;

/// The line of progress on a terminal.
typedef struct progress_line {
    bool enabled;
    bool visible;
    char stage[32];
    double stage_start;
    uint64_t stage_first;
    uint64_t last_done;
    double last_drawn;
} progress_line;

struct cli {
    mlqd_context *context;
    const command *command;
    int argc;
    char **argv;
    const char *arguments[MAX_ARGUMENTS];
    uint64_t seed;
    int threads;
    int ranks_on_host;  ///< Under mpirun.
    const char *source; ///< The file that options are being read from, if any.
    int device;
    const char *domain_name;
    mlqd_domain *domain; ///< What that names; the context has it too.
    bool json;
    bool quiet;
    /// Set when a command returns false for a reason that is not the context's error.
    bool has_exit_status;
    int exit_status;
    progress_line progress;
};

/// Prints one line of error and returns false.
bool cli_fail(cli *cli, int exit_status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/// Prints a result for people on stdout, unless --json or --quiet was given.
void say(cli *cli, const char *format, ...) __attribute__((format(printf, 2, 3)));

/// Prints a line about the work on stderr, unless --quiet was given.
void remark(cli *cli, const char *format, ...) __attribute__((format(printf, 2, 3)));

/// Takes over the value, and prints it if --json was given.
void emit_json(cli *cli, json_t *value);

/// The caller frees it.
char *level_text(cli *cli, const mlqd_domain *domain, const uint8_t *level);

/// Sends the context's progress to stderr, and makes Ctrl-C cancel the work.
void watch_progress(cli *cli);
void clear_progress(cli *cli);
bool was_interrupted(void);

/// Under mpirun, makes the context part of a team.
bool join_ranks(cli *cli);
/// Waits for the other ranks to finish.
void leave_ranks(cli *cli);
