// Takes the place of this folder in a build without the CUDA Toolkit, and says that no GPU is
// usable.
#include "model/cuda_backend.h"

#include <stdio.h>

bool cuda_is_usable(const backend_plan *plan, char reason[REASON_CAPACITY]) {
    (void)plan;
    snprintf(reason, REASON_CAPACITY,
             "this mlqd was built without a CUDA Toolkit of 11.8 or later");
    return false;
}

backend *cuda_backend_open(mlqd_context *context, const backend_plan *plan) {
    (void)context;
    (void)plan;
    return NULL;
}
