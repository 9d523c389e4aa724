// The one matrix product behind the dense layers and the attention, in every precision.
#pragma once

#include "model/cpu/kernels/operands.h"

#define multiply SIMD_NAME(multiply)

/// C[rows, columns] = A[rows, depth] * B[depth, columns], and then what the last fields ask for.
typedef struct product {
    arithmetic kind;
    float *c;
    size_t c_stride;
    left_matrix a;
    right_matrix b;
    int rows;
    int columns;
    int depth;
    bool accumulate;   ///< Add what C held.
    const float *bias; ///< Add this to each row.
    bool relu;

} product;

/// Each element is summed in one fixed order, whatever the number of rows.
void multiply(const product *p);
