// How the CPU multiplies: a precision, and whether one instruction does its products and sums.
#pragma once

#include "base/isa.h"
#include "mlqd.h"

typedef enum arithmetic {
    ARITHMETIC_FP32,
    ARITHMETIC_BF16, ///< Widened to fp32 for each product, so no faster than fp32.
    ARITHMETIC_BF16_NATIVE,
    ARITHMETIC_INT8, ///< Summed in 16 bits.
    ARITHMETIC_INT8_NATIVE
} arithmetic;

static inline bool is_bf16(arithmetic kind) {
    return kind == ARITHMETIC_BF16 || kind == ARITHMETIC_BF16_NATIVE;
}

static inline bool is_int8(arithmetic kind) {
    return kind == ARITHMETIC_INT8 || kind == ARITHMETIC_INT8_NATIVE;
}

/// For a settled precision.
static inline arithmetic arithmetic_for(mlqd_precision precision, instruction_set isa) {
    if (precision == MLQD_PRECISION_INT8) {
        return isa >= ISA_AVX512_VNNI ? ARITHMETIC_INT8_NATIVE : ARITHMETIC_INT8;
    }
    if (precision == MLQD_PRECISION_BF16) {
        return isa >= ISA_AVX512_BF16 ? ARITHMETIC_BF16_NATIVE : ARITHMETIC_BF16;
    }
    return ARITHMETIC_FP32;
}
