#include "server/call.h"

#include "api/domains.h"

#include <string.h>

extern const route baba_routes[];

static const route *const route_groups[] = {overview_routes, sample_routes, level_routes,
                                            archive_routes, library_routes, game_routes,
                                            // Each domain that has routes of its own has a line.
                                            swing_routes, // Cave Swing
                                            baba_routes,  // Baba
                                            NULL};

static bool matches(const char *pattern, const char *path, char id[ID_CAPACITY]) {
    size_t before = strcspn(pattern, "*");
    if (!pattern[before] || strncmp(pattern, path, before) != 0) {
        return strcmp(pattern, path) == 0;
    }
    size_t length = strcspn(path + before, "/");
    snprintf(id, ID_CAPACITY, "%.*s", (int)length, path + before);
    return length > 0 && length < ID_CAPACITY &&
           strcmp(pattern + before + 1, path + before + length) == 0;
}

static const route *find_route(call *call, const char *method, const char *path) {
    bool knows_path = false;
    for (const route *const *group = route_groups; *group; group++) {
        for (const route *route = *group; route->path; route++) {
            if (matches(route->path, path, call->id)) {
                knows_path = true;
                if (strcmp(route->method, method) == 0) {
                    return route;
                }
            }
        }
    }
    call->status = knows_path ? HTTP_WRONG_METHOD : HTTP_NOT_FOUND;
    set_error(call->context, MLQD_BAD_OPTION, "there is no route %s %.64s", method, path);
    return NULL;
}

static bool read_input(call *call, const char *body, size_t size) {
    if (size == 0) {
        call->input = json_object();
    } else if (!parse_json_object(call->context, "body", body, size, &call->input)) {
        return false;
    }
    const char *key = NULL;
    json_t *text = NULL;
    // Serialisers write null for what is not set.
    void *spare = NULL;
    json_object_foreach_safe(call->input, spare, key, text) {
        if (json_is_null(text)) {
            json_object_del(call->input, key);
        }
    }
    json_object_foreach(call->query, key, text) {
        json_t *parsed = json_loads(json_string_value(text), JSON_DECODE_ANY, NULL);
        json_object_set(call->input, key, parsed ? parsed : text);
        json_decref(parsed);
    }
    return true;
}

static json_t *run_as_job(call *call, const route *route, const char *ticket) {
    job *job = job_begin(&call->workbench->jobs, call->context, ticket);
    if (!job) {
        return keep_json_if(
            REFUSE(call, HTTP_BUSY, "%d long requests are running; try again soon", MAX_JOBS),
            NULL);
    }
    json_t *answer = route->run(call);
    job_end(job);
    return answer;
}

json_t *dispatch(call *call, const char *method, const char *path, const char *body, size_t size) {
    const route *route = find_route(call, method, path);
    const char *ticket = text_in(call->query, "job");
    if (!route || !read_input(call, body, size) ||
        !check_range(call->context, "the length of \"job\"", (double)strlen(ticket), 0,
                     MAX_TICKET_LENGTH)) {
        return NULL;
    }
    if (json_object_get(call->query, "job")) {
        json_object_del(call->input, "job");
    }
    if (!check_keys(call->context, call->input, route->keys)) {
        return NULL;
    }
    return route->is_job ? run_as_job(call, route, ticket) : route->run(call);
}

bool input_text(call *call, const char *key, const char **text) {
    const json_t *given = json_object_get(call->query, key);
    given = given ? given : json_object_get(call->input, key);
    *text = json_is_string(given) ? json_string_value(given) : *text;
    return !given || json_is_string(given) ||
           REFUSE(call, HTTP_BAD_REQUEST, "\"%s\" must be text", key);
}

bool input_choice(call *call, const char *key, const char *choices, const char **word) {
    return input_text(call, key, word) &&
           (is_listed(*word, choices) ||
            REFUSE(call, HTTP_BAD_REQUEST, "\"%s\" must be one of: %s", key, choices));
}

bool input_seed(call *call, uint64_t *seed) {
    const json_t *given = json_object_get(call->input, "seed");
    *seed = given ? (uint64_t)json_integer_value(given) : *seed;
    return !given || (json_is_integer(given) && json_integer_value(given) >= 0) ||
           REFUSE(call, HTTP_BAD_REQUEST, "\"seed\" must be a whole number from 0 to 2^63 - 1");
}

bool require(call *call, const char *key) {
    return json_object_get(call->input, key) ||
           REFUSE(call, HTTP_BAD_REQUEST, "\"%s\" is needed", key);
}

const known_domain *input_domain(call *call, const char *otherwise) {
    const char *id = otherwise;
    if (!input_text(call, "domain", &id) || (!id && !require(call, "domain"))) {
        return NULL;
    }
    const known_domain *known = domain_with_id(&call->workbench->catalog, id);
    return known || REFUSE(call, HTTP_NOT_FOUND, "there is no domain '%.64s'", id) ? known : NULL;
}

const mlqd_domain *input_domain_of_kind(call *call, const char *kind) {
    const known_domain *known = input_domain(call, kind);
    return known && (strcmp(domain_kind(known->domain), kind) == 0 ||
                     REFUSE(call, HTTP_BAD_REQUEST, "this is for %s levels, not for %s levels",
                            kind, known->id))
               ? known->domain
               : NULL;
}
