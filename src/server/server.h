// The workbench: a web server on the loopback address. docs/routes.md has what it answers.
#pragma once

#include "base/context.h"

typedef struct server_options {
    int port; ///< 0 for any that is free.
    const char *library_path;
    const mlqd_domain *domain; ///< A domain to offer beside the shipped ones, or NULL.
    const char *const *paths;  ///< Models, archives, definitions and folders of them.
    int path_count;
    /// Called once it listens. The server runs until this returns.
    void (*wait)(void *user, int port);
    void *user;
} server_options;

/// Runs the server. Its requests use the context's threads and device.
bool serve(mlqd_context *context, const server_options *options);
