// The backward pass of a dense layer whose input is a ReLU's output, when most of that is zero.
#pragma once

#include "model/cpu/kernels/kernels.h"

#define sparse_backward SIMD_NAME(sparse_backward)
#define sparse_backward_scratch SIMD_NAME(sparse_backward_scratch)

/// For up to DEPTH_BLOCK rows, sets d_in and adds to d_weight, in fp32. If `in` has too few zeros
/// for that to pay, it does nothing and returns false.
bool sparse_backward(float *scratch, float *d_in, float *d_weight, const float *d_out,
                     const float *in, const affine *layer, int rows);

size_t sparse_backward_scratch(int outputs);
