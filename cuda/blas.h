// Matrix products by cuBLAS. It is loaded on first use: linking it would map half a gigabyte into
// every command, and keep the program from starting where it is not installed.
#pragma once

#include "worker.h"

#ifdef __cplusplus
extern "C" {
#endif

/// A row-major matrix with no gaps. It holds bf16 if worker->bf16 is set, and floats if not.
typedef struct operand {
    const void *values;
    bool transposed; ///< What is stored is the transpose of what is multiplied.
    bool is_exact;   ///< It holds floats even so. Both operands of a product must agree in this.
} operand;

/// Returns whether cuBLAS can be loaded, and says why not in `reason`.
bool blas_is_installed(char reason[REASON_CAPACITY]);
/// Gives the worker a cuBLAS handle on its stream. Call blas_close whether or not it opened.
bool blas_open(worker *worker);
void blas_close(worker *worker);

/// c[rows, columns] = a[rows, depth] * b[depth, columns], plus c if `accumulate`. Sums are in fp32.
void blas_multiply(worker *worker, float *c, operand a, operand b, int rows, int columns, int depth,
                   bool accumulate);

#ifdef __cplusplus
}
#endif
