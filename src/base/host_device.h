// Lets the CPU and CUDA kernels share one source for a small function. Such a function may run on a
// GPU, so it does not assert, and calls only what device code has.
#pragma once

#ifdef __CUDACC__
#define HOST_DEVICE static inline __host__ __device__
#else
#define HOST_DEVICE static inline
#endif
