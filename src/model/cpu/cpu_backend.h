// The CPU back end: each thread is a worker and works through its own block of maps, so that the
// block stays in that core's cache and no operation needs a barrier.
#pragma once

#include "model/backend.h"
#include "model/cpu/arithmetic.h"

struct worker {
    float *scratch;
    arithmetic arithmetic;
    bool training;
    bool calibrating;
    const token *drawn;
};

backend *cpu_backend_open(mlqd_context *context, const backend_plan *plan);

/// Fills in the arithmetic operations, and returns the floats of scratch that they need a worker.
typedef size_t cpu_kernel_installer(backend_ops *ops, const backend_plan *plan);
DECLARE_PER_ISA(cpu_kernel_installer, install_cpu_kernels);
