#include "model/first_layer.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

static float dot(const float *a, const float *b, size_t count) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

// One embedding's query, key and value. The bias goes with the positions, so it is counted once.
static void project(float *qkv, const model_view *view, size_t row) {
    const affine *layer = &view->layers[0][QKV];
    size_t dim = (size_t)layer->inputs;
    for (size_t i = 0; i < 3 * dim; i++) {
        float bias = row < (size_t)view->shape.vocabulary ? 0 : layer->bias[i];
        qkv[i] = dot(view->embeddings + row * dim, layer->weight + i * dim, dim) + bias;
    }
}

// Each head's column for one embedding's key and value.
static void fill_columns(const first_layer_tables *tables, const model_view *view,
                         const float *projected, size_t row) {
    const model_shape *shape = &view->shape;
    size_t dim = (size_t)shape->dim;
    size_t size = dim / shape->heads;
    float scale = 1 / sqrtf((float)size);
    size_t column = row;
    for (size_t first = 0; first < dim; first += size, column += tables->width / shape->heads) {
        const float *key = projected + row * 3 * dim + dim + first;
        for (size_t query = 0; query < (size_t)shape->vocabulary + shape->positions; query++) {
            tables->scores[query * tables->width + column] =
                scale * dot(projected + query * 3 * dim + first, key, size);
        }
        for (size_t i = 0; i < dim; i++) {
            tables->values[i * tables->width + row * shape->heads + first / size] =
                dot(view->layers[0][ATTENTION_OUT].weight + i * dim + first, key + dim, size);
        }
    }
}

bool tabulate_first_layer(first_layer_tables *tables, mlqd_context *context,
                          const model_view *view) {
    const model_shape *shape = &view->shape;
    size_t rows = (size_t)shape->vocabulary + shape->positions;
    size_t dim = (size_t)shape->dim;
    tables->width = shape->heads * lookup_columns(shape->vocabulary, shape->positions);
    tables->scores = allocate(context, rows * tables->width, sizeof(float));
    tables->values = allocate(context, dim * tables->width, sizeof(float));
    float *projected = allocate(context, rows * 3 * dim, sizeof(float));
    bool ok = tables->scores && tables->values && projected;
    if (ok) {
#pragma omp parallel num_threads(context->threads)
        {
#pragma omp for
            for (size_t row = 0; row < rows; row++) {
                project(projected + row * 3 * dim, view, row);
            }
#pragma omp for
            for (size_t row = 0; row < rows; row++) {
                fill_columns(tables, view, projected, row);
            }
        }
    }
    free(projected);
    return ok;
}
