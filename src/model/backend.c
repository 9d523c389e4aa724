#include "model/backend.h"

#include "model/cpu/cpu_backend.h"
#include "model/cuda_backend.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

const char *precision_name(mlqd_precision precision) {
    static const char *const names[] = {
        [MLQD_PRECISION_AUTO] = "auto",
        [MLQD_PRECISION_FP32] = "fp32",
        [MLQD_PRECISION_BF16] = "bf16",
        [MLQD_PRECISION_INT8] = "int8",
    };
    assert(precision <= MLQD_PRECISION_INT8);
    return names[precision];
}

// Decides between the CPU and the GPU, and leaves in `reason` why. It fails if the context demands
// a GPU that cannot serve the plan.
static bool choose_device(mlqd_context *context, const backend_plan *plan, bool *on_gpu,
                          char reason[REASON_CAPACITY]) {
    static_assert(MLQD_PRECISION_AUTO == 0 && MLQD_PRECISION_INT8 == 3,
                  "the range covers all four");
    if (!check_range(context, "precision", plan->precision, 0, MLQD_PRECISION_INT8)) {
        return false;
    }
    bool int8 = plan->precision == MLQD_PRECISION_INT8;
    if (int8 && plan->job != JOB_DECODING) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "int8 is only for sampling");
    }
    snprintf(reason, REASON_CAPACITY,
             int8 ? "only the CPU has int8" : "it is the first that CUDA lists");
    *on_gpu = context->device != MLQD_DEVICE_CPU && !int8 && cuda_is_usable(plan, reason);
    return *on_gpu || context->device != MLQD_DEVICE_CUDA ||
           FAIL_WITH(context, int8 ? MLQD_BAD_OPTION : MLQD_SYSTEM_ERROR, "cannot use CUDA: %s",
                     reason);
}

bool check_device(mlqd_context *context, const backend_plan *plan) {
    bool on_gpu = false;
    char reason[REASON_CAPACITY];
    return choose_device(context, plan, &on_gpu, reason);
}

// Every member of a team must use the leader's kind of device and precision. Otherwise a result
// would depend on which member did the work.
static bool matches_leader(const backend *backend, bool on_gpu) {
    const int own[] = {on_gpu, (int)backend->plan.precision};
    int leaders[] = {own[0], own[1]};
    team_broadcast(&backend->context->team, leaders, sizeof leaders, 0);
    return memcmp(own, leaders, sizeof own) == 0 ||
           FAIL_WITH(backend->context, MLQD_SYSTEM_ERROR,
                     "this rank would run on %s, unlike rank 0; give each rank a GPU, or name the "
                     "device and the precision",
                     backend->description);
}

backend *backend_open(mlqd_context *context, const backend_plan *plan) {
    assert(plan->maps > 0 && plan->shape.positions >= 2);
    assert(plan->shape.heads > 0 && plan->shape.dim % plan->shape.heads == 0);
    bool on_gpu = false;
    char reason[REASON_CAPACITY];
    if (!choose_device(context, plan, &on_gpu, reason)) {
        return NULL;
    }
    backend *backend = on_gpu ? cuda_backend_open(context, plan) : cpu_backend_open(context, plan);
    assert(!backend || (backend->block > 0 && backend->plan.precision != MLQD_PRECISION_AUTO));
    assert(!backend || (backend->queue_depth > 0 && backend->queue_depth <= MAX_QUEUE_DEPTH));
    if (backend && context->device == MLQD_DEVICE_AUTO) {
        size_t used = strlen(backend->description);
        snprintf(backend->description + used, sizeof backend->description - used, ", as %s",
                 reason);
    }
    if (backend && !matches_leader(backend, on_gpu)) {
        backend_close(backend);
        return NULL;
    }
    return backend;
}

void backend_close(backend *backend) {
    if (backend) {
        backend->ops->close(backend);
    }
}

void *backend_allocate(backend *backend, size_t count, size_t item_size) {
    if (backend->out_of_memory || count == 0) {
        return NULL;
    }
    void *memory = backend->ops->allocate(backend, count * item_size);
    backend->allocated += memory ? count * item_size : 0;
    backend->out_of_memory = !memory;
    return memory;
}

float *backend_floats(backend *backend, size_t rows, size_t columns) {
    return backend_allocate(backend, rows * columns, sizeof(float));
}

void *backend_copy(backend *backend, const void *host, size_t bytes) {
    void *memory = backend_allocate(backend, bytes, 1);
    if (memory) {
        backend_write(backend, memory, host, bytes);
    }
    return memory;
}

void backend_write(const backend *backend, void *memory, const void *host, size_t bytes) {
    backend->ops->upload(backend->workers[0], memory, host, bytes);
}

bool backend_read(backend *backend, void *host, const void *memory, size_t bytes) {
    return backend->ops->download(backend->workers[0], backend->context, host, memory, bytes);
}
