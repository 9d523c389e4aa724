// The CUDA back end has one worker: a stream. The host only queues work on it. The first failure
// sticks, later work is skipped, and whoever next waits for the worker reports it.
#pragma once

#include <cuda_runtime_api.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "base/numbers.h"
#include "model/cuda_backend.h"

enum { MAX_HEAD_SIZE = 256, PARTIAL_SUMS = 256, COLUMN_PARTIALS = 1 << 18 };

typedef struct blas blas;

typedef struct download_slot {
    void *pinned;
    cudaEvent_t computed;
    cudaEvent_t copied;
} download_slot;

struct worker {
    cudaStream_t stream;
    cudaStream_t copy_stream;
    download_slot downloads[MAX_QUEUE_DEPTH];
    blas *blas;
    bool bf16;
    /// When decoding, the rows that every matrix product is padded to; otherwise 0. cuBLAS picks
    /// its order of summation by size, and a map must not depend on the size of its batch.
    int padded_rows;

    void *staged_input;    ///< A dense layer's input, as bf16 or padded.
    void *staged_gradient; ///< The gradient of its output, as bf16.
    float *padded_output;
    float *partials;        ///< A float for each head of each row, and at least PARTIAL_SUMS.
    float *column_partials; ///< COLUMN_PARTIALS, when training.

    char failure[MESSAGE_CAPACITY];
    bool out_of_memory;
};

static inline bool worker_failed(const worker *worker) {
    return worker->failure[0] != '\0';
}

void record_failure(worker *worker, const char *call, const char *cause, bool out_of_memory);
bool check_status(worker *worker, cudaError_t status, const char *call);

/// Makes a runtime call unless the worker has failed, and is true if the call worked.
#define CUDA_CALL(worker, function, ...)                                                           \
    (!worker_failed(worker) && check_status(worker, function(__VA_ARGS__), #function))

/// Sets the error if the worker has failed.
bool report_failure(const worker *worker, mlqd_context *context, backend_job job);

// Each .cu file fills in its own operations.
void install_cuda_attention(backend_ops *ops);
void install_cuda_attention_step(backend_ops *ops);
void install_cuda_conditions(backend_ops *ops);
void install_cuda_dense(backend_ops *ops);
void install_cuda_embedding(backend_ops *ops);
void install_cuda_loss(backend_ops *ops);
void install_cuda_norm(backend_ops *ops);
void install_cuda_optimizer(backend_ops *ops);
void install_cuda_top_p(backend_ops *ops);

/// Fails if the driver can neither run nor compile this build's kernels.
cudaError_t probe_kernels(void);

#ifdef __cplusplus
}
#endif
