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

// qkv[3 * dim] = embeddings[row] * weight' + bias. An input is a token's row plus a position's, so
// only the positions' rows get the bias, and it is counted once.
static void project(float *qkv, const model_view *view, size_t row) {
    const affine *layer = &view->layers[0][QKV];
    size_t dim = (size_t)layer->inputs;
    for (size_t i = 0; i < 3 * dim; i++) {
        float bias = row < (size_t)view->shape.vocabulary ? 0 : layer->bias[i];
        qkv[i] = dot(view->embeddings + row * dim, layer->weight + i * dim, dim) + bias;
    }
}

// Fills the columns of both tables that belong to one embedding, `row`. For each head:
//   scores[query, head, row] = q[query] . k[row] / sqrt(head_size)
//   values[i, row, head] = the head's part of row i of the output matrix . v[row]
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
    // One allocation holds both tables and, after them, the scratch projected[rows, 3 * dim].
    tables->scores =
        allocate(context, (rows + dim) * tables->width + rows * 3 * dim, sizeof(float));
    if (!tables->scores) {
        return false;
    }
    tables->values = tables->scores + rows * tables->width;
    float *projected = tables->values + dim * tables->width;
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
    return true;
}
