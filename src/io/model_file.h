// Reads and writes a model in an open HDF5 file, with one array for each tensor. The shape is not
// stored: it is worked out from the arrays' sizes and the attributes `heads` and `reach`. A
// checkpoint is a model file with more in it (checkpoint.h).
#pragma once

#include "domain/domain.h"
#include "io/h5_file.h"
#include "model/weights.h"

/// How a model is meant to be sampled.
typedef struct decoding {
    double top_p;
    double temperature;
} decoding;

/// The paper's decoding, which is that of a file that names none.
#define PAPER_DECODING ((decoding){0.9, 1})

/// Fails unless both numbers are in range.
bool check_decoding(mlqd_context *context, decoding chosen);

struct mlqd_model {
    mlqd_domain *domain;
    model_shape shape;
    float *weights;
    decoding decoding;
};

/// Sets the vocabulary, the positions and any grid's width to those that a domain needs.
void fit_shape_to_domain(model_shape *shape, const mlqd_domain *domain);

bool is_conditional_model(h5_file *file, bool *conditional);
bool read_decoding(h5_file *file, decoding *meant);

/// Reads the domain, the shape and the weights, all checked. Destroy it with mlqd_model_destroy.
mlqd_model *read_model(h5_file *file);
bool write_model(h5_file *file, const mlqd_domain *domain, const model_shape *shape, float *weights,
                 decoding meant);

/// These two read and write `flat`, an array laid out like the weights, as one HDF5 array for each
/// tensor. `prefix` goes before each tensor's name.
bool read_tensors(h5_file *file, const char *prefix, const model_shape *shape, float *flat);
bool write_tensors(h5_file *file, const char *prefix, const model_shape *shape, float *flat);

/// Returns an upper bound on the bytes that write_tensors adds to a file.
uint64_t stored_tensor_bytes(const model_shape *shape);
