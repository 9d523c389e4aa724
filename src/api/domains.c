// Making domains, and what a program may ask of one.
#include "api/domains.h"

#include "api/shipped.h"
#include "base/json.h"
#include "domain/custom/custom.h"
#include "io/domain_file.h"
#include "io/example_files.h"
#include "io/shipped.h"

#include <stdlib.h>
#include <string.h>

const char *mlqd_version(void) {
    return MLQD_VERSION;
}

static mlqd_domain *domain_by_name(mlqd_context *context, const char *name, const char *examples) {
    char *shipped = find_shipped(context, "data", name, ".json");
    if (!shipped && !is_built_in_domain(name)) {
        set_error(context, MLQD_BAD_OPTION,
                  "unknown domain '%.64s'; choose from: %s, or a .json file", name,
                  shipped_domains().text);
        return NULL;
    }
    json_t *built_in = json_pack("{ss}", "name", name);
    mlqd_domain *domain = shipped ? load_domain(context, shipped, examples)
                                  : domain_with_files(context, built_in, NULL, examples);
    json_decref(built_in);
    free(shipped);
    return domain;
}

static mlqd_domain *domain_as_given(mlqd_context *context, const char *definition,
                                    const char *examples) {
    if (definition && !is_json_text(definition)) {
        return strpbrk(definition, "/.") ? load_domain(context, definition, examples)
                                         : domain_by_name(context, definition, examples);
    }
    json_t *json = definition ? as_definition(json_loads(definition, JSON_REJECT_DUPLICATES, NULL))
                   : examples ? definition_for_examples(context, examples)
                              : NULL;
    // Text that is no JSON goes to domain_create, which says where it is wrong.
    mlqd_domain *domain = json ? domain_with_files(context, json, NULL, examples)
                          : definition || !examples ? domain_create(context, definition)
                                                    : NULL;
    json_decref(json);
    return domain;
}

mlqd_domain *mlqd_domain_from_examples(mlqd_context *context, const char *definition,
                                       const char *examples, int width, int height) {
    clear_error(context);
    mlqd_domain *domain = domain_as_given(context, definition, examples);
    if (!domain || (width == 0 && height == 0)) {
        return domain;
    }
    mlqd_domain *sized = domain_for_grid(context, domain, width, height);
    mlqd_domain_destroy(domain);
    return sized;
}

mlqd_domain *mlqd_domain_create(mlqd_context *context, const char *definition) {
    return mlqd_domain_from_examples(context, definition, NULL, 0, 0);
}

mlqd_domain *mlqd_domain_load(mlqd_context *context, const char *path) {
    clear_error(context);
    return load_domain(context, path, NULL);
}

mlqd_domain *mlqd_domain_customize(mlqd_context *context, const mlqd_domain *base,
                                   const mlqd_callbacks *callbacks) {
    clear_error(context);
    return customize_domain(context, base, callbacks);
}

bool settle_domain(mlqd_context *context, mlqd_domain **domain, int side) {
    if (side != SIDE_NOT_GIVEN) {
        mlqd_domain *sized = domain_for_grid(context, *domain, side, side);
        mlqd_domain_destroy(*domain);
        *domain = sized;
    } else if (!*domain) {
        *domain = domain_create(context, NULL);
    }
    mlqd_set_domain(context, *domain);
    return *domain != NULL;
}

mlqd_domain *copy_for_judging(mlqd_context *context, const mlqd_domain *domain) {
    return check_can_judge(context, domain) ? domain_copy(context, domain) : NULL;
}

const char *domain_name(const mlqd_domain *domain) {
    return domain->name;
}

const char *domain_kind(const mlqd_domain *domain) {
    return domain->ops->name;
}

bool is_default_kind(const mlqd_domain *domain) {
    return !domain || strcmp(domain_kind(domain), domain_names[0]) == 0;
}

const char *mlqd_domain_definition(const mlqd_domain *domain) {
    return domain->definition;
}

size_t mlqd_level_size(const mlqd_domain *domain) {
    return domain->genome_size;
}

int mlqd_level_width(const mlqd_domain *domain) {
    return domain->width;
}

int mlqd_level_height(const mlqd_domain *domain) {
    return domain->height;
}

const char *mlqd_tile_name(const mlqd_domain *domain, int tile) {
    return tile >= 0 && tile < domain->tile_kind_count ? domain->tile_kinds[tile].name : NULL;
}

int mlqd_feature_count(const mlqd_domain *domain) {
    return domain->feature_count;
}

const char *mlqd_feature_name(const mlqd_domain *domain, int feature) {
    return feature >= 0 && feature < domain->feature_count ? domain->feature_names[feature] : NULL;
}
