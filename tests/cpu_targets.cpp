#include "conformance/target.h"

std::vector<Target> targets() {
    return {{"portable", MLQD_DEVICE_CPU, ISA_PORTABLE},
            {"avx2", MLQD_DEVICE_CPU, ISA_AVX2},
            {"avx512", MLQD_DEVICE_CPU, ISA_AVX512},
            {"avx512vnni", MLQD_DEVICE_CPU, ISA_AVX512_VNNI},
            {"avx512bf16", MLQD_DEVICE_CPU, ISA_AVX512_BF16}};
}
