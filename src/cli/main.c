// The program: finds the command, runs it, and turns its failure into a message and an exit status.
#include "base/json_input.h"
#include "cli/baba/commands.h"
#include "cli/cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The commands are listed in the order of the help.
static const command *const commands[] = {
    &run_command, &evolve_command, &illuminate_command, &train_command, &sample_command,
    &eval_command, &score_command, &features_command, &render_command, &convert_command,
    &info_command, &study_command, &bench_command,
    // The commands of one domain share a line of their own.
    BABA_COMMANDS, // Baba
    &serve_command, &selftest_command, NULL};

static void print_overview(FILE *stream) {
    fprintf(stream,
            "mlqd evolves game levels, learns them with a small Transformer and samples more.\n\n"
            "Usage: mlqd COMMAND [options]\n\nCommands:\n");
    for (const command *const *each = commands; *each; each++) {
        fprintf(stream, "  %-12s%s\n", (*each)->name, (*each)->summary);
    }
    fprintf(stream,
            "\n'mlqd COMMAND --help' lists a command's options, and 'mlqd --version' the version.\n"
            "\nExample:\n  %s\n",
            run_command.example);
}

static const command *find_command(const char *name) {
    const command *const *each = commands;
    while (*each && strcmp((*each)->name, name) != 0) {
        each++;
    }
    return *each;
}

// Options that every command takes may come before it.
static int skip_common_options(const cli *cli) {
    int next = 1;
    while (next < cli->argc) {
        if (is_listed(cli->argv[next], "--seed, --threads, --device")) {
            next += 2;
        } else if (is_listed(cli->argv[next], "--json, --quiet, -q")) {
            next++;
        } else {
            break;
        }
    }
    return next;
}

static bool dispatch(cli *cli) {
    char **argv = cli->argv;
    bool wants_help = is_listed(argv[1], "help, --help, -h");
    int position = wants_help ? 2 : skip_common_options(cli);
    const char *first = position < cli->argc ? argv[position] : "-";
    cli->command = find_command(first);
    if (cli->command && cli->context->team.size > 1 && !cli->command->shares_work) {
        return cli_fail(cli, EXIT_USAGE,
                        "%s runs in one process; mpirun is for evolve, train, sample and study",
                        first);
    }
    if (cli->command) {
        argv[1] = wants_help ? "--help" : argv[1];
        return cli->command->run(cli);
    }
    if (wants_help) {
        print_overview(stdout);
        return true;
    }
    if (strcmp(first, "--version") == 0) {
        printf("mlqd %s\n", mlqd_version());
        return true;
    }
    if (first[0] == '-') {
        return cli_fail(cli, EXIT_USAGE, "a command must come first; see 'mlqd --help'");
    }
    return cli_fail(cli, EXIT_USAGE, "unknown command '%s'; see 'mlqd --help'", first);
}

static int exit_status_for(mlqd_status status) {
    if (status == MLQD_CANCELLED) {
        return EXIT_INTERRUPTED;
    }
    return status == MLQD_BAD_OPTION ? EXIT_USAGE : EXIT_FAILURE;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    cli cli = {.context = mlqd_context_create(), .argc = argc, .argv = argv};
    if (!cli.context) {
        cli_fail(&cli, EXIT_FAILURE, "out of memory");
        return EXIT_FAILURE;
    }
    bool ok = join_ranks(&cli) && dispatch(&cli);
    clear_progress(&cli);
    if ((fflush(stdout) != 0 || ferror(stdout)) && cli.exit_status == EXIT_SUCCESS) {
        cli_fail(&cli, EXIT_FAILURE, "cannot write to standard output: %s", strerror(errno));
    } else if (!ok && !cli.has_exit_status) {
        cli_fail(&cli, exit_status_for(mlqd_error_status(cli.context)), "%s",
                 mlqd_error_message(cli.context));
    }
    if (cli.exit_status == EXIT_SUCCESS) {
        leave_ranks(&cli);
    }
    mlqd_domain_destroy(cli.domain);
    mlqd_context_destroy(cli.context);
    return cli.exit_status;
}
