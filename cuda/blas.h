// Matrix products by cuBLAS. It is loaded on first use: linking it would map half a gigabyte into
// every command, and keep the program from starting where it is not installed.
#pragma once

#include "worker.h"

#ifdef __cplusplus
extern "C" {
#endif

/// A dense row-major matrix, of bf16 if the worker is and of floats if not.
typedef struct operand {
    const void *values;
    bool transposed; ///< What is stored is the transpose of what is multiplied.
} operand;

bool blas_is_installed(char reason[REASON_CAPACITY]);
bool blas_open(worker *worker);
void blas_close(worker *worker);

/// c[rows, columns] = a[rows, depth] * b[depth, columns], plus c if `accumulate`; summed in fp32.
void blas_multiply(worker *worker, float *c, operand a, operand b, int rows, int columns, int depth,
                   bool accumulate);

#ifdef __cplusplus
}
#endif
