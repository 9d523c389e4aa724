// Fills in a back end's table with every kernel of one instruction set.
#include "model/cpu/kernels/kernels.h"

size_t SIMD_NAME(install_cpu_kernels)(backend_ops *ops, const backend_plan *plan) {
    cpu_kernel_installer *const installers[] = {
        SIMD_NAME(install_attention),     SIMD_NAME(install_attention_lookup),
        SIMD_NAME(install_conditions),    SIMD_NAME(install_dense),
        SIMD_NAME(install_norm),          SIMD_NAME(install_optimizer),
        SIMD_NAME(install_peak),          SIMD_NAME(install_tokens),
        SIMD_NAME(install_grid_embedding)};
    size_t scratch_size = plan->precision == MLQD_PRECISION_INT8
                              ? SIMD_NAME(install_attention_step_int8)(ops, plan)
                              : SIMD_NAME(install_attention_step)(ops, plan);
    for (size_t i = 0; i < COUNT_OF(installers); i++) {
        scratch_size = max_size(scratch_size, installers[i](ops, plan));
    }
    return scratch_size;
}
