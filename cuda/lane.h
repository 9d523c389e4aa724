// The CUDA back end has one lane: a stream. The host only queues work on it. The first failure
// sticks, later work is skipped, and whoever next waits for the lane reports it.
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

struct lane {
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

static inline bool lane_failed(const lane *lane) {
    return lane->failure[0] != '\0';
}

void record_failure(lane *lane, const char *call, const char *cause, bool out_of_memory);
bool check_status(lane *lane, cudaError_t status, const char *call);

/// Makes a runtime call unless the lane has failed, and is true if the call worked.
#define CUDA_CALL(lane, function, ...)                                                             \
    (!lane_failed(lane) && check_status(lane, function(__VA_ARGS__), #function))

/// Sets the error if the lane has failed.
bool report_failure(const lane *lane, mlqd_context *context, backend_job job);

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
