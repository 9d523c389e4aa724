// Between CivetWeb and the routes: who may ask, how much, and how answers are sent.
#pragma once

#include "server/workbench.h"

typedef struct mg_context http_server;

/// Sets *port to the one it got.
http_server *http_start(mlqd_context *context, workbench *bench, int *port);

/// Waits for the requests that are running.
void http_stop(http_server *server);
