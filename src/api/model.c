// Loading a model, under its own domain or the context's.
#include "io/level_reader.h"
#include "io/model_file.h"
#include "io/shipped.h"

#include <stdlib.h>
#include <string.h>

static bool check_same_levels(mlqd_context *context, const mlqd_domain *trained,
                              const mlqd_domain *wanted) {
    if (trained->ops->codec || wanted->ops->codec) {
        return check_same_definition(context, trained, wanted);
    }
    if (!wanted->size_is_default &&
        (wanted->width != trained->width || wanted->height != trained->height)) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "it makes %dx%d levels, but the domain's are %dx%d", trained->width,
                         trained->height, wanted->width, wanted->height);
    }
    legend made;
    legend needed;
    legend_open(&made, trained, false, NULL);
    legend_open(&needed, wanted, false, NULL);
    return strcmp(made.glyphs, needed.glyphs) == 0 ||
           FAIL_WITH(context, MLQD_BAD_INPUT,
                     "its tiles are%s, in that order, but the domain's are%s", made.glyphs,
                     needed.glyphs);
}

// A model may serve other rules than it was trained under, but its conditions stay its features.
static bool adopt_domain(mlqd_context *context, mlqd_model *model, const char *path) {
    if (!context->domain) {
        return true;
    }
    mlqd_domain *trained = model->domain;
    const mlqd_domain *wanted = context->domain;
    model->domain = check_same_levels(context, trained, wanted)
                        ? domain_for_grid(context, wanted, trained->width, trained->height)
                        : NULL;
    bool ok = model->domain != NULL;
    for (int i = 0; ok && i < model->shape.conditions; i++) {
        ok = (model->domain->feature_count == trained->feature_count &&
              strcmp(model->domain->feature_names[i], trained->feature_names[i]) == 0) ||
             FAIL_WITH(context, MLQD_BAD_INPUT,
                       "it is conditional on other features than the domain's");
    }
    if (!ok) {
        locate_error(context, "%s", path);
    }
    mlqd_domain_destroy(trained);
    return ok;
}

static mlqd_model *load_model(mlqd_context *context, const char *path) {
    h5_file file;
    mlqd_model *model = h5_open(&file, context, path, MODEL_FORMAT) ? read_model(&file) : NULL;
    if (!h5_close(&file, model != NULL) || !model || !adopt_domain(context, model, path)) {
        mlqd_model_destroy(model);
        return NULL;
    }
    return model;
}

mlqd_model *mlqd_model_load(mlqd_context *context, const char *path) {
    clear_error(context);
    char *shipped = find_shipped_model(context, path);
    mlqd_model *model = load_model(context, shipped ? shipped : path);
    free(shipped);
    return model;
}

const mlqd_domain *mlqd_model_domain(const mlqd_model *model) {
    return model->domain;
}
