// Between CivetWeb and the routes: who may ask, how much, and how answers are sent.
#pragma once

#include "server/workbench.h"

typedef struct mg_context http_server;

/// Starts listening on *port, or on any free port if that is 0, and sets *port to the one in use.
http_server *http_start(mlqd_context *context, workbench *workbench, int *port);

/// Stops listening, and waits for the requests that are running.
void http_stop(http_server *server);
