// An arithmetic is how the CPU multiplies matrices: a precision, and whether the processor has one
// instruction for its products and sums, which is what NATIVE means.
#pragma once

#include "base/isa.h"
#include "mlqd.h"

#include <assert.h>

typedef enum arithmetic {
    ARITHMETIC_FP32,
    ARITHMETIC_BF16, ///< Values are widened to fp32 for each product, so it is no faster than fp32.
    ARITHMETIC_BF16_NATIVE,
    ARITHMETIC_INT8, ///< Products are summed in 16 bits, which operands.c keeps from overflowing.
    ARITHMETIC_INT8_NATIVE
} arithmetic;

static inline bool is_bf16(arithmetic kind) {
    return kind == ARITHMETIC_BF16 || kind == ARITHMETIC_BF16_NATIVE;
}

static inline bool is_int8(arithmetic kind) {
    return kind == ARITHMETIC_INT8 || kind == ARITHMETIC_INT8_NATIVE;
}

/// Returns the fastest arithmetic that an instruction set has for a precision.
static inline arithmetic arithmetic_for(mlqd_precision precision, instruction_set isa) {
    static_assert(ISA_AVX512 < ISA_AVX512_VNNI && ISA_AVX512_VNNI < ISA_AVX512_BF16,
                  "a later set has the instructions of an earlier one");
    assert(precision != MLQD_PRECISION_AUTO);
    if (precision == MLQD_PRECISION_INT8) {
        return isa >= ISA_AVX512_VNNI ? ARITHMETIC_INT8_NATIVE : ARITHMETIC_INT8;
    }
    if (precision == MLQD_PRECISION_BF16) {
        return isa >= ISA_AVX512_BF16 ? ARITHMETIC_BF16_NATIVE : ARITHMETIC_BF16;
    }
    return ARITHMETIC_FP32;
}
