#include "api/shipped.h"

#include "api/domains.h"
#include "base/numbers.h"
#include "domain/domain.h"
#include "io/shipped.h"

#include <assert.h>
#include <stdlib.h>

// Sketches have these models, and the workbench opens with the first. Any other domain has at most
// one, which has its name.
static const char *const sketch_models[] = {"varied", "conditional", "paper", "narrow"};

static void add_if_shipped(name_list *list, const char *name, bool is_built_in, const char *folder,
                           const char *extension) {
    char *path = find_shipped(&(mlqd_context){0}, folder, name, extension);
    if (path || is_built_in) {
        assert(list->count < MAX_SHIPPED);
        list->names[list->count++] = name;
        add_choice(list->text, name);
    }
    free(path);
}

name_list shipped_domains(void) {
    name_list list = {0};
    for (const char *const *name = domain_names; *name; name++) {
        add_if_shipped(&list, *name, is_built_in_domain(*name), "data", ".json");
    }
    return list;
}

name_list shipped_models(void) {
    name_list list = {0};
    for (size_t i = 0; i < COUNT_OF(sketch_models); i++) {
        add_if_shipped(&list, sketch_models[i], false, "models", ".h5");
    }
    for (const char *const *name = domain_names; *name; name++) {
        add_if_shipped(&list, *name, false, "models", ".h5");
    }
    return list;
}

char *shipped_model_path(mlqd_context *context, const char *name) {
    return find_shipped(context, "models", name, ".h5");
}
