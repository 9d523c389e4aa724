// Chooses the vector instructions at run time, so that one binary suits every processor. Kernels
// are compiled once for each instruction set (see simd.h), and FOR_ISA picks among the builds.
#pragma once

#include <assert.h>

/// Each set includes those before it, so code compares them with < and >=. The last two use the
/// AVX-512 build of the kernels, and each adds one instruction to it.
typedef enum instruction_set {
    ISA_PORTABLE,
    ISA_AVX2,
    ISA_AVX512,
    ISA_AVX512_VNNI,
    ISA_AVX512_BF16
} instruction_set;

static_assert(ISA_PORTABLE == 0 && ISA_AVX2 == 1 && ISA_AVX512 == 2 && ISA_AVX512_VNNI == 3 &&
                  ISA_AVX512_BF16 == 4,
              "instruction sets count up from the narrowest to the widest");

/// Returns the widest set that the processor has, or a narrower one if MLQD_ISA in the environment
/// names it.
instruction_set best_instruction_set(void);
const char *instruction_set_name(instruction_set isa);

/// DECLARE_PER_ISA declares every build of a SIMD_NAME symbol, and FOR_ISA points to one.
#if defined(__x86_64__)
#define DECLARE_PER_ISA(type, name) extern type name##_portable, name##_avx2, name##_avx512
#define FOR_ISA(name, isa)                                                                         \
    ((isa) >= ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define DECLARE_PER_ISA(type, name) extern type name##_portable
#define FOR_ISA(name, isa) ((void)(isa), &name##_portable)
#endif
