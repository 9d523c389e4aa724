#include "model/weights.h"

#include "base/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool check_model_shape(mlqd_context *context, const model_shape *shape) {
    if (!check_range(context, "dim", shape->dim, 1, MAX_WIDTH) ||
        !check_range(context, "ffn", shape->ffn, 1, MAX_WIDTH) ||
        !check_range(context, "layers", shape->layers, 1, MAX_LAYERS) ||
        !check_range(context, "heads", shape->heads, 1, shape->dim) ||
        !check_range(context, "the sequence length", shape->positions, 2, MAX_POSITIONS) ||
        !check_range(context, "the vocabulary", shape->vocabulary, FIRST_SYMBOL_TOKEN + 1,
                     MAX_VOCABULARY)) {
        return false;
    }
    return shape->dim % shape->heads == 0 ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "dim (%d) must be a multiple of heads (%d)",
                     shape->dim, shape->heads);
}

static float *claim(model_view *view, float *flat, int rows, int columns) {
    size_t offset = view->count;
    view->count += (size_t)rows * (size_t)columns;
    return flat ? flat + offset : NULL;
}

static affine claim_dense(model_view *view, float *flat, int outputs, int inputs) {
    return (affine){
        .weight = claim(view, flat, outputs, inputs), .outputs = outputs, .inputs = inputs};
}

model_view model_view_of(const model_shape *shape, float *flat) {
    model_view view = {.shape = *shape};
    int dim = shape->dim;
    for (int layer = 0; layer < shape->layers; layer++) {
        affine *parts = view.layers[layer];
        parts[QKV] = claim_dense(&view, flat, 3 * dim, dim);
        parts[ATTENTION_OUT] = claim_dense(&view, flat, dim, dim);
        parts[FFN_IN] = claim_dense(&view, flat, shape->ffn, dim);
        parts[FFN_OUT] = claim_dense(&view, flat, dim, shape->ffn);
    }
    view.head = claim_dense(&view, flat, shape->vocabulary, dim);
    view.head.sensitive = true;
    view.matrix_count = view.count;

    view.embeddings = claim(&view, flat, shape->vocabulary + shape->positions, dim);
    for (int layer = 0; layer < shape->layers; layer++) {
        affine *parts = view.layers[layer];
        parts[ATTENTION_NORM] = (affine){.weight = claim(&view, flat, dim, 1), .outputs = dim};
        parts[FFN_NORM] = (affine){.weight = claim(&view, flat, dim, 1), .outputs = dim};
        for (int part = 0; part < LAYER_PARTS; part++) {
            parts[part].bias = claim(&view, flat, parts[part].outputs, 1);
        }
    }
    view.head.bias = claim(&view, flat, shape->vocabulary, 1);
    view.condition_embeddings = claim(&view, flat, shape->conditions * CONDITION_KNOTS, dim);
    view.condition_ranges = claim(&view, flat, shape->conditions, 2);
    return view;
}

size_t parameter_count(const model_shape *shape) {
    return model_view_of(shape, NULL).count;
}

static bool condition_tensor(const model_view *view, int index, model_tensor *tensor) {
    int count = view->shape.conditions;
    const model_tensor both[] = {{"condition_embedding", view->condition_embeddings,
                                  count * CONDITION_KNOTS, view->shape.dim},
                                 {"condition_range", view->condition_ranges, count, 2}};
    *tensor = both[index];
    return count > 0;
}

bool model_tensor_at(const model_view *view, int index, model_tensor *tensor) {
    static const char *const part_names[LAYER_PARTS] = {"qkv",    "attention_out", "attention_norm",
                                                        "ffn_in", "ffn_out",       "ffn_norm"};
    const model_shape *shape = &view->shape;
    if (index == 0) {
        *tensor =
            (model_tensor){"token_embedding", view->embeddings, shape->vocabulary, shape->dim};
        return true;
    }
    if (index == 1) {
        float *values = view->embeddings + (size_t)shape->vocabulary * shape->dim;
        *tensor = (model_tensor){"position_embedding", values, shape->positions, shape->dim};
        return true;
    }
    int layer = (index / 2 - 1) / LAYER_PARTS;
    int part = (index / 2 - 1) % LAYER_PARTS;
    bool is_bias = index % 2;
    const char *leaf = is_bias ? "bias" : "weight";
    const affine *owner = &view->head;
    if (layer < shape->layers) {
        owner = &view->layers[layer][part];
        snprintf(tensor->name, sizeof tensor->name, "layers/%d/%s/%s", layer, part_names[part],
                 leaf);
    } else if (layer == shape->layers && part == 0) {
        snprintf(tensor->name, sizeof tensor->name, "head/%s", leaf);
    } else {
        return layer == shape->layers && part == 1 && condition_tensor(view, is_bias, tensor);
    }
    tensor->values = is_bias ? owner->bias : owner->weight;
    tensor->rows = owner->outputs;
    tensor->columns = is_bias ? 0 : owner->inputs;
    return true;
}

static void fill_uniform(float *values, size_t count, float bound, random_stream *random) {
    for (size_t i = 0; i < count; i++) {
        values[i] = (2 * random_unit(random) - 1) * bound;
    }
}

static void initialize_affine(const affine *part, random_stream *random) {
    if (part->inputs > 0) {
        fill_uniform(part->weight, (size_t)part->outputs * part->inputs,
                     1 / sqrtf((float)part->inputs), random);
        return;
    }
    for (int i = 0; i < part->outputs; i++) {
        part->weight[i] = 1;
    }
}

void initialize_weights(const model_shape *shape, float *flat, uint64_t seed) {
    model_view view = model_view_of(shape, flat);
    random_stream random = random_open(seed, RANDOM_WEIGHTS, 0);
    memset(flat, 0, view.count * sizeof *flat);
    fill_uniform(view.embeddings, (size_t)(shape->vocabulary + shape->positions) * shape->dim, 1,
                 &random);
    for (int layer = 0; layer < shape->layers; layer++) {
        for (int part = 0; part < LAYER_PARTS; part++) {
            initialize_affine(&view.layers[layer][part], &random);
        }
    }
    initialize_affine(&view.head, &random);
}

bool all_finite(const float *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}
