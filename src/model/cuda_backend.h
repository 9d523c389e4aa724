// The way in to the CUDA back end, which is in cuda/. A build without the CUDA Toolkit links
// cuda/absent.c in its place, so the rest of the code needs no conditional compilation.
#pragma once

#include "model/backend.h"

enum { REASON_CAPACITY = 200 };

/// Returns whether the plan can run on a GPU. If not, `reason` completes "cannot use CUDA: ...".
bool cuda_is_usable(const backend_plan *plan, char reason[REASON_CAPACITY]);

/// Opens the back end. cuda_is_usable must have accepted the plan.
backend *cuda_backend_open(mlqd_context *context, const backend_plan *plan);
