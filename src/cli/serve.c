// `mlqd serve`: runs the workbench until Ctrl-C.
#include "cli/options.h"
#include "server/server.h"

#include <stdio.h>
#include <time.h>

enum { DEFAULT_PORT = 8642 };

static void wait_for_interrupt(void *user, int port) {
    cli *cli = user;
    char address[32];
    snprintf(address, sizeof address, "http://127.0.0.1:%d/", port);
    say(cli, "The workbench is at %s until Ctrl-C.\n", address);
    emit_json(cli, json_pack("{ss si}", "url", address, "port", port));
    fflush(stdout);
    while (!was_interrupted()) {
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    }
}

static bool run_server(cli *cli) {
    server_options options = {DEFAULT_PORT, "mlqd-library.db", .paths = cli->arguments,
                              .wait = wait_for_interrupt, .user = cli};
    const cli_option table[] = {
        {"port", "N", "on 127.0.0.1; 0 for any that is free", .integer = &options.port},
        {"library", "FILE", "where saved levels and ratings are kept",
         .text = &options.library_path},
        {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    options.domain = cli->domain;
    while (options.path_count < MAX_ARGUMENTS && cli->arguments[options.path_count]) {
        options.path_count++;
    }
    return serve(cli->context, &options);
}

const command serve_command = {
    .name = "serve",
    .summary = "Open the workbench, to design with generators in a browser",
    .usage = "[MODEL|ARCHIVE|DEFINITION|FOLDER...] [options]",
    .example = "mlqd serve mlqd-run plans.h5",
    .optional_arguments = MAX_ARGUMENTS,
    .has_own_domain = true,
    .run = run_server,
};
