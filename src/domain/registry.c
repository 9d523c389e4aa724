#include "domain/domain.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/baba/baba.h"
#include "domain/custom/custom.h"
#include "domain/floorplan/floorplan.h"
#include "domain/site/site.h"
#include "domain/sketch/sketch.h"
#include "domain/swing/swing.h"
#include "domain/tiles/tiles.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The first is the default.
static const domain_ops *const registry[] = {&sketch_ops, &tiles_ops, &floorplan_ops,
                                             &swing_ops,  &site_ops,  &baba_ops};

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
    // With one of these keys, the name is the author's own.
    const struct {
        const char *key;
        const domain_ops *ops;
    } marks[] = {{"callbacks", &custom_ops},
                 {"tiles", &tiles_ops},
                 {"rooms", &floorplan_ops},
                 {"catalogue", &site_ops}};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (json_object_get(definition, marks[i].key)) {
            return marks[i].ops;
        }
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
    if (ops->codec) {
        domain->width = (int)domain->genome_size;
        domain->height = 1;
    }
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

mlqd_domain *domain_for_grid(mlqd_context *context, const mlqd_domain *like, int width,
                             int height) {
    const domain_ops *ops = like ? like->ops : registry[0];
    if (like && ops->codec) {
        bool fits = width == like->width && height == like->height;
        return fits || check_has_tiles(context, like, "a size in tiles")
                   ? domain_copy(context, like)
                   : NULL;
    }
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

void mlqd_domain_destroy(mlqd_domain *domain) {
    if (domain) {
        if (domain->ops->release) {
            domain->ops->release(domain);
        }
        free(domain->definition);
        free(domain);
    }
}
