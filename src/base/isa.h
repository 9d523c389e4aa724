// Which vector instructions to use. Kernels are compiled once for each set (see simd.h).
#pragma once

/// Each includes those before it. The last two share AVX-512's kernels, and add an instruction
/// each.
typedef enum instruction_set {
    ISA_PORTABLE,
    ISA_AVX2,
    ISA_AVX512,
    ISA_AVX512_VNNI,
    ISA_AVX512_BF16
} instruction_set;

/// The widest set that the processor has, or a narrower one named by MLQD_ISA in the environment.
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
