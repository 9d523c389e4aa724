#include "api/games.h"

#include "io/domain_file.h"
#include "io/example_files.h"

mlqd_domain *domain_without_files(mlqd_context *context, const json_t *definition) {
    json_t *copy = as_definition(json_deep_copy(definition));
    bool ok = extend_definition(context, copy) &&
              (json_object_get(copy, "tiles") ||
               FAIL_WITH(context, MLQD_BAD_OPTION, "a definition needs \"tiles\"")) &&
              (!json_object_get(copy, "callbacks") ||
               FAIL_WITH(context, MLQD_BAD_OPTION, "only a program can give callbacks"));
    mlqd_domain *domain = ok ? domain_from_json(context, copy) : NULL;
    json_decref(copy);
    return domain;
}

json_t *contradiction_json(const mlqd_context *context, const mlqd_domain *domain) {
    mlqd_context unheard = *context;
    mlqd_set_progress(&unheard, NULL, NULL);
    return check_can_search(&unheard, domain) ? json_null() : json_string(unheard.message);
}

json_t *definition_with_examples(mlqd_context *context, const mlqd_domain *domain,
                                 const char *path) {
    if (domain && !check_has_tiles(context, domain, "this")) {
        return NULL;
    }
    json_t *definition = domain ? json_pack("{so}", "tiles", tiles_as_json(domain))
                                : definition_for_examples(context, path);
    return keep_json_if(definition &&
                            json_object_set_new(definition, "examples", json_string(path)) == 0 &&
                            inline_examples(context, definition, NULL),
                        definition);
}
