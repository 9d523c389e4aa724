#include "base/isa.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>

static instruction_set widest_supported(void) {
#if defined(__x86_64__)
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2")) {
        return ISA_PORTABLE;
    }
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl")) {
        return ISA_AVX2;
    }
    if (!__builtin_cpu_supports("avx512vnni")) {
        return ISA_AVX512;
    }
    return __builtin_cpu_supports("avx512bf16") ? ISA_AVX512_BF16 : ISA_AVX512_VNNI;
#else
    return ISA_PORTABLE;
#endif
}

instruction_set best_instruction_set(void) {
    instruction_set widest = widest_supported();
    const char *wanted = getenv("MLQD_ISA");
    // The loop counts up through the narrower sets, in the order that isa.h asserts.
    for (instruction_set isa = ISA_PORTABLE; wanted && isa < widest; isa++) {
        if (strcasecmp(wanted, instruction_set_name(isa)) == 0) {
            return isa;
        }
    }
    return widest;
}

const char *instruction_set_name(instruction_set isa) {
    static const char *const names[] = {
        [ISA_PORTABLE] = "portable",      [ISA_AVX2] = "avx2",
        [ISA_AVX512] = "avx512",          [ISA_AVX512_VNNI] = "avx512vnni",
        [ISA_AVX512_BF16] = "avx512bf16",
    };
    assert(isa <= ISA_AVX512_BF16);
    return names[isa];
}
