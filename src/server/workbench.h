// The state that all requests share. The archives, the library and the jobs each have their own
// lock.
#pragma once

#include "server/archive_store.h"
#include "server/catalog.h"
#include "server/jobs.h"
#include "server/library.h"
#include "server/server.h"

typedef struct workbench {
    mlqd_context settings; ///< Each request works on a copy.
    catalog catalog;
    archive_store archives;
    library library;
    jobs jobs;
    const known_domain *first_domain; ///< The domain that the pages start with.
} workbench;

/// Loads what is shipped, and then what the options name.
bool load_workbench(workbench *workbench, mlqd_context *context, const server_options *options);
