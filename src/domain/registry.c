// The list of domains, and how a definition finds and makes its domain. No other general code
// names a domain.
#include "domain/domain.h"

#include "base/choices.h"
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

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The first is the default.
static const domain_ops *const registry[] = {
    &sketch_ops,    // Strategy map sketches.
    &tiles_ops,     // Games that a user defines, such as the dungeon and the maze.
    &floorplan_ops, // Floor plans.
    &swing_ops,     // Cave Swing's levels.
    &site_ops,      // Building sites.
    &baba_ops,      // Baba's puzzles.
};

const char *const domain_names[] = {
    "sketch",     "dungeon",   "maze",  "rogue",
    "platformer", "floorplan", "swing", "site", // These are in the order of the help.
    "baba", // Baba is on its own line, so that it can be left out.
    NULL};

static const domain_ops *find_ops(mlqd_context *context, const char *name) {
    const char *names[COUNT_OF(registry)];
    for (size_t i = 0; i < COUNT_OF(registry); i++) {
        names[i] = registry[i]->name;
    }
    int index = FIND_CHOICE(context, "domain", name, names);
    return index < 0 ? NULL : registry[index];
}

const domain_ops *ops_of_entry(const json_t *value) {
    for (size_t i = 0; i < COUNT_OF(registry); i++) {
        const entry_form *form = registry[i]->entries;
        if (form && json_is_string(json_object_get(value, form->key))) {
            return registry[i];
        }
    }
    return NULL;
}

static const domain_ops *ops_for(mlqd_context *context, const json_t *definition) {
    // One of these keys decides the kind of domain, and "name" is then free for the user's title.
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
    assert(domain->genome_size > 0 && domain->feature_count <= MLQD_MAX_FEATURES);
    assert(domain->objective_count <= MLQD_MAX_OBJECTIVES);
    assert(ops->feasibility && ops->explain && ops->features && ops->draw);
    domain->ops = ops;
    if (ops->codec) {
        domain->width = (int)domain->genome_size;
        domain->height = 1;
    }
    for (int i = 0; i < domain->feature_count; i++) {
        if (!domain->feature_units[i].name) {
            domain->feature_units[i] = (feature_unit){1, ""};
        }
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
