#include "model/cpu/kernels/kernels.h"

size_t SIMD_NAME(install_cpu_kernels)(backend_ops *ops, const backend_plan *plan) {
    cpu_kernel_installer *const installers[] = {
        SIMD_NAME(install_attention),      SIMD_NAME(install_attention_lookup),
        SIMD_NAME(install_attention_step), SIMD_NAME(install_attention_step_int8),
        SIMD_NAME(install_conditions),     SIMD_NAME(install_dense),
        SIMD_NAME(install_norm),           SIMD_NAME(install_optimizer),
        SIMD_NAME(install_peak),           SIMD_NAME(install_tokens)};
    size_t scratch_size = 0;
    for (size_t i = 0; i < COUNT_OF(installers); i++) {
        scratch_size = max_size(scratch_size, installers[i](ops, plan));
    }
    return scratch_size;
}
