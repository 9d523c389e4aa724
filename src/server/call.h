// One request to a route, with its input as JSON. Routes know nothing of HTTP but its statuses.
#pragma once

#include "base/json_input.h"
#include "server/workbench.h"

enum {
    HTTP_OK = 200,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_CONFLICT = 409,
    HTTP_TOO_LARGE = 413,
    HTTP_UNPROCESSABLE = 422,
    HTTP_SERVER_ERROR = 500,
    HTTP_BUSY = 503
};

typedef struct download {
    char name[ID_CAPACITY + 16];
    char *bytes;
    size_t size;
} download;

typedef struct call {
    workbench *workbench;
    mlqd_context *context;
    json_t *input;        ///< The body's members and the query's, whose numbers are converted.
    json_t *query;        ///< The query's members, all as text.
    char id[ID_CAPACITY]; ///< What stood for the '*' in the route's path.
    int status;           ///< A failure's HTTP status, or 0 if the context's status implies it.
    download download;    ///< If it has bytes, they are the answer.
} call;

typedef struct route {
    const char *method;
    const char *path;
    const char *keys; ///< The keys that the input may have, joined by ", ".
    /// Returns the answer, or NULL with the error in the context.
    json_t *(*run)(call *call);
    bool is_job; ///< It may take long, so it can be watched and cancelled.
} route;

/// A zeroed entry ends each of these tables.
extern const route overview_routes[], sample_routes[], level_routes[], archive_routes[],
    swing_routes[], library_routes[], game_routes[];

/// Reads the input and runs the route for a path below /api/v1/. It fails as a route does.
json_t *dispatch(call *call, const char *method, const char *path, const char *body, size_t size);

/// Sets the error with an HTTP status, and is false, for `return REFUSE(...)`.
#define REFUSE(call, code, ...)                                                                    \
    ((call)->status = (code), FAIL_WITH((call)->context, MLQD_BAD_OPTION, __VA_ARGS__))

/// These three leave the value alone if the input lacks the key.
bool input_text(call *call, const char *key, const char **text);
bool input_choice(call *call, const char *key, const char *choices, const char **word);
bool input_seed(call *call, uint64_t *seed);

/// Fails unless the input has the key.
bool require(call *call, const char *key);

/// Returns the domain that "domain" names. If the input lacks that key, it returns the domain with
/// the id `otherwise`, or fails if that is NULL.
const known_domain *input_domain(call *call, const char *otherwise);
/// Acts as input_domain, but the domain must be of this kind, which is also the default.
const mlqd_domain *input_domain_of_kind(call *call, const char *kind);
