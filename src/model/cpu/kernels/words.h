// A word is 32 bits of a matrix product's operand: one fp32, two bf16 or four int8 values. Working
// in words lets one micro-kernel serve every precision. Words are kept in floats and vecs, which
// only the functions here may do arithmetic on.
#pragma once

#include "base/simd.h"
#include "model/cpu/arithmetic.h"

#include <assert.h>

typedef uint32_t vec_bits __attribute__((vector_size(sizeof(vec))));
typedef uint16_t vec_halves __attribute__((vector_size(sizeof(vec))));
typedef int16_t vec_signed_halves __attribute__((vector_size(sizeof(vec))));

/// The instructions multiply unsigned bytes by signed ones, so the left operand has an offset added
/// to make it unsigned. Two products are added in 16 bits, which leaves that operand seven bits.
enum { INT8_OFFSET = 64, LARGEST_LEFT = 63 };

static_assert(LARGEST_LEFT <= INT8_OFFSET &&
                  2 * (INT8_OFFSET + LARGEST_LEFT) * INT8_MAX <= INT16_MAX,
              "a left byte is never negative, and two products fit 16 bits");

/// This is added to every scale, so that a row of zeros is not divided by zero.
#define SMALLEST_INT8_SCALE 1e-12F

/// Applies a macro to each arithmetic of this instruction set, to specialise inlined code for it.
#define EACH_ARITHMETIC(X) X(ARITHMETIC_FP32) X(ARITHMETIC_BF16) X(ARITHMETIC_INT8) EACH_NATIVE(X)
#ifdef SIMD_AVX512
#define EACH_NATIVE(X) X(ARITHMETIC_BF16_NATIVE) X(ARITHMETIC_INT8_NATIVE)
#else
#define EACH_NATIVE(X)
#endif

ALWAYS_INLINE int values_per_word(arithmetic kind) {
    return is_int8(kind) ? 4 : is_bf16(kind) ? 2 : 1;
}

/// Returns the number of words, n, that hold so many values. Word i holds values i, n + i, 2n + i
/// and so on, so that packing needs no shuffles.
ALWAYS_INLINE int words_for(arithmetic kind, int values) {
    return (values + values_per_word(kind) - 1) / values_per_word(kind);
}

ALWAYS_INLINE vec splat_word(const float *word) {
    uint32_t bits = 0;
    memcpy(&bits, word, sizeof bits);
    return (vec)(bits + (vec_bits){0});
}

/// Packs two floats into each word as bf16. It rounds to nearest, with ties away from zero.
ALWAYS_INLINE vec bf16_words(vec low, vec high) {
    return (vec)(((vec_bits)low + 0x8000) >> 16 | (((vec_bits)high + 0x8000) & 0xFFFF0000));
}

/// Returns lanes whose low byte is value * factor + offset, rounded to nearest. Adding 1.5 * 2^23
/// leaves that integer in the low bits of a float.
ALWAYS_INLINE vec_bits round_to_bytes(vec value, vec factor, int offset) {
    return (vec_bits)vec_fma(value, factor, vec_splat(0x1.8p23F + (float)offset));
}

/// Packs the low bytes of four vectors into words.
ALWAYS_INLINE vec int8_words(const vec_bits bytes[4]) {
    return (vec)((bytes[0] & 255) | (bytes[1] & 255) << 8 | (bytes[2] & 255) << 16 |
                 bytes[3] << 24);
}

/// Returns words in which every byte is INT8_OFFSET.
ALWAYS_INLINE vec offset_words(void) {
    return (vec)(INT8_OFFSET * 0x01010101U + (vec_bits){0});
}

/// Multiplies unsigned bytes on the left by signed ones on the right. Each 16-bit half of a word
/// gets the sum of its two products.
ALWAYS_INLINE vec_halves multiply_byte_pairs(vec left, vec right) {
#if defined(SIMD_AVX512)
    return (vec_halves)_mm512_maddubs_epi16((__m512i)left, (__m512i)right);
#elif defined(SIMD_AVX2)
    return (vec_halves)_mm256_maddubs_epi16((__m256i)left, (__m256i)right);
#else
    vec_halves low = (vec_halves)((vec_signed_halves)((vec_halves)right << 8) >> 8);
    vec_halves high = (vec_halves)((vec_signed_halves)right >> 8);
    return ((vec_halves)left & 255) * low + ((vec_halves)left >> 8) * high;
#endif
}

/// Adds the two signed halves of each word.
ALWAYS_INLINE vec_mask add_halves(vec_halves halves) {
#if defined(SIMD_AVX512)
    return (vec_mask)_mm512_madd_epi16((__m512i)halves, _mm512_set1_epi16(1));
#elif defined(SIMD_AVX2)
    return (vec_mask)_mm256_madd_epi16((__m256i)halves, _mm256_set1_epi16(1));
#else
    return ((vec_mask)((vec_bits)halves << 16) >> 16) + ((vec_mask)halves >> 16);
#endif
}

/// Adds the products of unsigned and signed bytes to sums of 32 bits.
ALWAYS_INLINE vec_mask add_byte_products(vec_mask sums, vec left, vec right) {
    return sums + add_halves(multiply_byte_pairs(left, right));
}

/// sums += left . right in each lane, over the values in a word. The sums start as zero bits, and
/// hold floats, 32-bit integers or, for ARITHMETIC_INT8, pairs of 16-bit integers.
ALWAYS_INLINE vec dot_words(arithmetic kind, vec sums, vec left, vec right) {
    switch (kind) {
#ifdef SIMD_AVX512
    // These are assembly because intrinsics would need the extensions enabled, and the compiler
    // could then use them anywhere in the function.
    case ARITHMETIC_BF16_NATIVE:
        __asm__("vdpbf16ps %2, %1, %0" : "+v"(sums) : "v"(left), "v"(right));
        return sums;
    case ARITHMETIC_INT8_NATIVE:
        __asm__("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(left), "v"(right));
        return sums;
#endif
    case ARITHMETIC_BF16:
        sums =
            vec_fma((vec)((vec_bits)left & 0xFFFF0000), (vec)((vec_bits)right & 0xFFFF0000), sums);
        return vec_fma((vec)((vec_bits)left << 16), (vec)((vec_bits)right << 16), sums);
    case ARITHMETIC_INT8: {
        vec_halves pairs = multiply_byte_pairs(left, right);
#if defined(SIMD_AVX512) || defined(SIMD_AVX2)
        // Left to itself, GCC puts off the additions until the sums no longer fit in registers.
        __asm__("vpaddw %1, %0, %0" : "+v"(sums) : "v"(pairs));
        return sums;
#else
        return (vec)((vec_halves)sums + pairs);
#endif
    }
    default:
        return vec_fma(left, right, sums);
    }
}

/// Returns the difference of two int8 sums from dot_words, as floats. Sums in 16 bits may have
/// wrapped around, as long as the difference itself fits.
ALWAYS_INLINE vec int8_difference(arithmetic kind, vec sums, vec excess) {
    vec_mask whole = kind == ARITHMETIC_INT8 ? add_halves((vec_halves)sums - (vec_halves)excess)
                                             : (vec_mask)sums - (vec_mask)excess;
    return __builtin_convertvector(whole, vec);
}
