// What all requests share.
#pragma once

#include "server/catalog.h"
#include "server/jobs.h"
#include "server/library.h"
#include "server/server.h"
#include "server/shelf.h"

typedef struct workbench {
    mlqd_context settings; ///< Each request works on a copy.
    catalog catalog;
    shelf shelf;
    library library;
    jobs jobs;
    const known_domain *first_domain; ///< The one that the pages start with.
} workbench;

/// Loads what is shipped, and then what the options name.
bool stock_workbench(workbench *bench, mlqd_context *context, const server_options *options);
