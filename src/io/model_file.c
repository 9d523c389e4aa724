#include "io/model_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/h5_array.h"
#include "io/h5_attributes.h"

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { NAME_CAPACITY = 80, TENSOR_OVERHEAD = 1024 };

void fit_shape_to_domain(model_shape *shape, const mlqd_domain *domain) {
    shape->vocabulary = FIRST_SYMBOL_TOKEN + domain->symbol_kinds;
    shape->positions = 1 + domain->symbol_count;
    shape->grid_width = is_grid_model(shape) ? domain->width : 0;
}

bool check_decoding(mlqd_context *context, decoding chosen) {
    return ((chosen.top_p > 0 && chosen.top_p <= 1) ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "top-p must be above 0 and at most 1, not %g",
                      chosen.top_p)) &&
           check_range(context, "temperature", chosen.temperature, 0.001, 1000);
}

static h5_shape shape_of(const model_tensor *tensor) {
    return (h5_shape){tensor->columns ? 2 : 1, {tensor->rows, tensor->columns}};
}

bool read_tensors(h5_file *file, const char *prefix, const model_shape *shape, float *flat) {
    model_view view = model_view_of(shape, flat);
    model_tensor tensor;
    for (int i = 0; model_tensor_at(&view, i, &tensor); i++) {
        char name[NAME_CAPACITY];
        snprintf(name, sizeof name, "%s%s", prefix, tensor.name);
        if (!h5_load(file, name, H5T_NATIVE_FLOAT, shape_of(&tensor), tensor.values)) {
            return false;
        }
        if (!all_finite(tensor.values, (size_t)tensor.rows * max_int(1, tensor.columns))) {
            return H5_REJECT(file, "/%s holds NaN or infinity", name);
        }
    }
    return true;
}

bool write_tensors(h5_file *file, const char *prefix, const model_shape *shape, float *flat) {
    model_view view = model_view_of(shape, flat);
    model_tensor tensor;
    bool ok = true;
    for (int i = 0; ok && model_tensor_at(&view, i, &tensor); i++) {
        char name[NAME_CAPACITY];
        snprintf(name, sizeof name, "%s%s", prefix, tensor.name);
        ok = h5_save(file, name, H5T_NATIVE_FLOAT, shape_of(&tensor), tensor.values);
    }
    return ok;
}

// A tensor's last chunk is stored whole, which at worst doubles it.
uint64_t stored_tensor_bytes(const model_shape *shape) {
    return 2 * parameter_count(shape) * sizeof(float) +
           (uint64_t)(shape->layers + 1) * 2 * LAYER_PARTS * TENSOR_OVERHEAD;
}

static int size_along(const h5_shape *shape, int axis) {
    return (int)min_size(shape->sizes[axis], INT_MAX);
}

bool is_conditional_model(h5_file *file, bool *conditional) {
    return h5_exists(file, "condition_embedding", conditional);
}

static bool read_whole_attribute(h5_file *file, const char *name, int *value) {
    json_t *stored = json_object_get(file->attributes, name);
    *value = (int)fmin(INT_MAX, fmax(INT_MIN, json_number_value(stored)));
    return json_is_integer(stored) || H5_REJECT(file, "it has no whole-number attribute %s", name);
}

// Reads the part of the shape in which the architectures differ.
static bool read_positions(h5_file *file, model_shape *shape) {
    bool is_grid = false;
    h5_shape rows = {0};
    h5_shape columns = {0};
    if (!h5_exists(file, "neighbour_embedding", &is_grid) ||
        !h5_shape_of(file, is_grid ? "row_embedding" : "position_embedding", 2, &rows)) {
        return false;
    }
    shape->positions = size_along(&rows, 0);
    if (!is_grid) {
        return true;
    }
    if (!h5_shape_of(file, "column_embedding", 2, &columns) ||
        !read_whole_attribute(file, "reach", &shape->reach)) {
        return false;
    }
    shape->grid_width = size_along(&columns, 0);
    shape->positions = (int)fmin(INT_MAX, 1 + (double)shape->positions * shape->grid_width);
    return (shape->reach >= 1 && shape->reach <= MAX_POSITIONS) ||
           H5_REJECT(file, "the attribute reach must be from 1 to %d", MAX_POSITIONS);
}

static bool read_shape(h5_file *file, model_shape *shape) {
    h5_shape tokens;
    h5_shape ffn;
    H5G_info_t layers;
    if (!h5_shape_of(file, "token_embedding", 2, &tokens) || !read_positions(file, shape) ||
        !h5_shape_of(file, "layers/0/ffn_in/weight", 2, &ffn) ||
        !h5_check(file, H5Gget_info_by_name(file->id, "layers", &layers, file->link_access),
                  "/layers") ||
        !read_whole_attribute(file, "heads", &shape->heads)) {
        return false;
    }
    shape->vocabulary = size_along(&tokens, 0);
    shape->dim = size_along(&tokens, 1);
    shape->ffn = size_along(&ffn, 0);
    shape->layers = (int)min_size(layers.nlinks, INT_MAX);
    return check_model_shape(file->context, shape) || FAIL_AT(file->context, "%s", file->path);
}

bool read_decoding(h5_file *file, decoding *meant) {
    const json_t *top_p = json_object_get(file->attributes, "top_p");
    const json_t *temperature = json_object_get(file->attributes, "temperature");
    *meant = (decoding){top_p ? json_number_value(top_p) : PAPER_DECODING.top_p,
                        temperature ? json_number_value(temperature) : PAPER_DECODING.temperature};
    return check_decoding(file->context, *meant) || H5_REJECT(file, "%s", file->context->message);
}

// A model from another program may name no domain; it is then taken to be for square grids.
static bool find_domain(h5_file *file, mlqd_model *model) {
    if (!h5_read_domain(file, NULL, &model->domain)) {
        return false;
    }
    int side = (int)lround(sqrt(model->shape.positions - 1));
    if (!model->domain && !(model->domain = domain_for_grid(file->context, NULL, side, side))) {
        return FAIL_AT(file->context, "%s: /position_embedding", file->path);
    }
    model_shape needed = model->shape;
    fit_shape_to_domain(&needed, model->domain);
    if (is_grid_model(&needed) &&
        (model->domain->ops->codec || needed.grid_width != model->shape.grid_width)) {
        return H5_REJECT(file, "the model has rows of %d tiles, unlike its domain",
                         model->shape.grid_width);
    }
    return (needed.vocabulary == model->shape.vocabulary &&
            needed.positions == model->shape.positions) ||
           H5_REJECT(file,
                     "the model has %d tokens and %d positions, but its domain needs %d and %d",
                     model->shape.vocabulary, model->shape.positions, needed.vocabulary,
                     needed.positions);
}

mlqd_model *read_model(h5_file *file) {
    assert(file->attributes);
    mlqd_model *model = allocate(file->context, 1, sizeof *model);
    bool conditional = false;
    if (model && read_shape(file, &model->shape) && find_domain(file, model) &&
        read_decoding(file, &model->decoding) && is_conditional_model(file, &conditional)) {
        model->shape.conditions = conditional ? model->domain->feature_count : 0;
        model->weights = allocate(file->context, parameter_count(&model->shape), sizeof(float));
        if (model->weights && read_tensors(file, "", &model->shape, model->weights)) {
            return model;
        }
    }
    mlqd_model_destroy(model);
    return NULL;
}

bool write_model(h5_file *file, const mlqd_domain *domain, const model_shape *shape, float *weights,
                 decoding meant) {
    return h5_write_attributes(file,
                               json_pack("{ss si so* sf sf}", "domain", domain->definition, "heads",
                                         shape->heads, "reach",
                                         is_grid_model(shape) ? json_integer(shape->reach) : NULL,
                                         "top_p", meant.top_p, "temperature", meant.temperature)) &&
           write_tensors(file, "", shape, weights);
}

void mlqd_model_destroy(mlqd_model *model) {
    if (model) {
        mlqd_domain_destroy(model->domain);
        free(model->weights);
        free(model);
    }
}
