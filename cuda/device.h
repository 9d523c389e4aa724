// The back end uses one GPU: the first that CUDA_VISIBLE_DEVICES leaves visible.
#pragma once

#include "worker.h"

enum { FIRST_DEVICE = 0 };

static inline bool has_bf16(const struct cudaDeviceProp *device) {
    return device->major >= 8;
}
