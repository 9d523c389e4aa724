#include "domain/domain.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/custom/custom.h"
#include "domain/sketch/sketch.h"
#include "domain/tiles/tiles.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The first is the default.
static const domain_ops *const registry[] = {&sketch_ops, &tiles_ops};

static const domain_ops *find_ops(mlqd_context *context, const char *name) {
    char known[128] = "";
    for (size_t i = 0; i < COUNT_OF(registry); i++) {
        if (strcmp(name, registry[i]->name) == 0) {
            return registry[i];
        }
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", registry[i]->name);
    }
    set_error(context, MLQD_BAD_OPTION, "unknown domain '%.64s'; choose from: %s", name, known);
    return NULL;
}

static const domain_ops *ops_for(mlqd_context *context, const json_t *definition) {
    // In these two the name is the author's own.
    if (json_object_get(definition, "callbacks")) {
        return &custom_ops;
    }
    if (json_object_get(definition, "tiles")) {
        return &tiles_ops;
    }
    const char *name = json_string_value(json_object_get(definition, "name"));
    if (!name) {
        set_error(context, MLQD_BAD_OPTION,
                  "the domain definition has no \"name\" and no \"tiles\"");
        return NULL;
    }
    return find_ops(context, name);
}

bool is_built_in_domain(const char *name) {
    return find_ops(&(mlqd_context){0}, name) != NULL;
}

mlqd_domain *domain_from_json(mlqd_context *context, json_t *definition) {
    const domain_ops *ops = ops_for(context, definition);
    mlqd_domain *domain = ops ? ops->create(context, definition) : NULL;
    if (!domain) {
        return NULL;
    }
    domain->ops = ops;
    snprintf(domain->name, sizeof domain->name, "%s",
             json_string_value(json_object_get(definition, "name")));
    domain->definition = json_dumps(definition, JSON_SORT_KEYS);
    if (!check_allocated(context, domain->definition)) {
        mlqd_domain_destroy(domain);
        return NULL;
    }
    return domain;
}

mlqd_domain *domain_create(mlqd_context *context, const char *definition) {
    const char *text = definition ? definition : registry[0]->name;
    json_error_t problem;
    json_t *json = is_json_text(text) ? json_loads(text, JSON_REJECT_DUPLICATES, &problem)
                                      : json_pack_ex(&problem, 0, "{ss}", "name", text);
    if (!json) {
        set_error(context, MLQD_BAD_OPTION, "domain definition, line %d, column %d: %s",
                  problem.line, problem.column, problem.text);
        return NULL;
    }
    mlqd_domain *domain = domain_from_json(context, json);
    json_decref(json);
    return domain;
}

static mlqd_domain *share_callbacks(mlqd_domain *domain, const mlqd_domain *like) {
    if (domain && like && domain_equal(domain, like)) {
        domain->callbacks = like->callbacks;
        domain->lacks_callbacks = like->lacks_callbacks;
    }
    return domain;
}

mlqd_domain *domain_create_like(mlqd_context *context, const char *definition,
                                const mlqd_domain *like) {
    return share_callbacks(domain_create(context, definition), like);
}

mlqd_domain *domain_copy(mlqd_context *context, const mlqd_domain *domain) {
    return domain_create_like(context, domain->definition, domain);
}

bool check_can_judge(mlqd_context *context, const mlqd_domain *domain) {
    return !domain->lacks_callbacks ||
           FAIL_WITH(context, MLQD_BAD_INPUT,
                     "these %s levels are judged by a program's callbacks; give that domain, or "
                     "the one it was made from to go by its constraints alone",
                     domain->name);
}

mlqd_domain *domain_for_grid(mlqd_context *context, const mlqd_domain *like, int width,
                             int height) {
    const domain_ops *ops = like ? like->ops : registry[0];
    json_t *json =
        like ? json_loads(like->definition, 0, NULL) : json_pack("{ss}", "name", ops->name);
    bool defined = check_allocated(context, json) && ops->define_grid(context, json, width, height);
    mlqd_domain *domain = defined ? domain_from_json(context, json) : NULL;
    json_decref(json);
    return share_callbacks(domain, like);
}

bool domain_equal(const mlqd_domain *domain, const mlqd_domain *other) {
    return strcmp(domain->definition, other->definition) == 0;
}

void add_line(char *text, size_t capacity, const char *format, ...) {
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)vsnprintf(text + used, capacity - used, format, arguments) >= capacity - used) {
        text[used] = '\0';
    }
    va_end(arguments);
}

void mlqd_domain_destroy(mlqd_domain *domain) {
    if (domain) {
        if (domain->ops->release) {
            domain->ops->release(domain);
        }
        free(domain->definition);
        free(domain);
    }
}
