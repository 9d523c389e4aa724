// The Transformer's parameters: one flat array of floats, and named views into it. Gradients and
// optimiser moments are arrays of the same layout.
#pragma once

#include "base/context.h"

typedef uint16_t token;

/// A sequence is TOKEN_START and then each symbol plus FIRST_SYMBOL_TOKEN.
enum { TOKEN_MASK, TOKEN_START, FIRST_SYMBOL_TOKEN };

enum { MAX_LAYERS = 32, MAX_WIDTH = 8192, MAX_POSITIONS = 4097, MAX_VOCABULARY = 1024 };

/// The embeddings that each condition has; see conditions.h.
enum { CONDITION_KNOTS = 9 };

typedef struct model_shape {
    int vocabulary;
    int positions; ///< Tokens in a sequence, the start token included.
    int dim;
    int ffn;
    int layers;
    int heads;
    int conditions; ///< 0 unless the model is conditional.
} model_shape;

/// A dense layer, or a norm's scale and shift.
typedef struct affine {
    float *weight; ///< [outputs, inputs], or [outputs] for a norm.
    float *bias;   ///< [outputs]
    int outputs;
    int inputs;     ///< 0 for a norm.
    void *packed;   ///< A back end's own copy of a dense layer's weight.
    bool sensitive; ///< Small, and easily harmed by rounding: the CPU keeps it in fp32.
} affine;

enum { QKV, ATTENTION_OUT, ATTENTION_NORM, FFN_IN, FFN_OUT, FFN_NORM, LAYER_PARTS };

typedef struct model_view {
    model_shape shape;
    float *embeddings; ///< [vocabulary + positions, dim]
    affine layers[MAX_LAYERS][LAYER_PARTS];
    affine head;
    float *condition_embeddings; ///< [conditions, CONDITION_KNOTS, dim]
    float *condition_ranges;     ///< [conditions, 2]: what 0 and 1 stand for. It has no gradient.
    size_t matrix_count;         ///< The dense layers' weights come first; only they decay.
    size_t count;
} model_view;

/// A tensor as a model file names it.
typedef struct model_tensor {
    char name[48];
    float *values;
    int rows;
    int columns; ///< 0 for a vector.
} model_tensor;

bool check_model_shape(mlqd_context *context, const model_shape *shape);

/// With NULL for `flat`, the view has sizes and no pointers.
model_view model_view_of(const model_shape *shape, float *flat);
size_t parameter_count(const model_shape *shape);

/// False past the last tensor.
bool model_tensor_at(const model_view *view, int index, model_tensor *tensor);

void initialize_weights(const model_shape *shape, float *flat, uint64_t seed);

bool all_finite(const float *values, size_t count);
