// Stands in for the workbench in a build without it.
#include "server/server.h"

bool serve(mlqd_context *context, const server_options *options) {
    (void)options;
    return FAIL_WITH(context, MLQD_SYSTEM_ERROR,
                     "this mlqd was built without the workbench; install CivetWeb and SQLite "
                     "(libcivetweb-dev, libsqlite3-dev) and build it again");
}
