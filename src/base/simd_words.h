// `word_vec` is a vector of 64-bit words, as wide as the instruction set that this file is being
// compiled for (see simd.h). A mask is such a vector in which each lane is all ones or zero.
#pragma once

#include "base/simd.h"

#include <stdbool.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { WORD_VEC_WIDTH = VEC_WIDTH / 2 };

typedef uint64_t word_vec __attribute__((vector_size(sizeof(vec))));
typedef double real_vec __attribute__((vector_size(sizeof(vec))));

ALWAYS_INLINE word_vec words_splat(uint64_t word) {
    return word + (word_vec){0};
}

ALWAYS_INLINE word_vec words_load(const uint64_t *from) {
    word_vec words;
    memcpy(&words, from, sizeof words);
    return words;
}

/// Stores the low half of each lane.
ALWAYS_INLINE void words_store_low(uint32_t *to, word_vec words) {
    typedef uint32_t half_vec __attribute__((vector_size(sizeof(word_vec) / 2)));
    half_vec halves = __builtin_convertvector(words, half_vec);
    memcpy(to, &halves, sizeof halves);
}

/// Returns a vector whose lane i holds i.
ALWAYS_INLINE word_vec words_ascending(void) {
    static const uint64_t ascending[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return words_load(ascending);
}

/// Widens bytes with their sign, so that a byte of ones becomes a mask.
ALWAYS_INLINE word_vec words_from_bytes(const uint8_t *from) {
#if defined(SIMD_AVX512)
    return (word_vec)_mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i *)from));
#elif defined(SIMD_AVX2)
    int32_t four;
    memcpy(&four, from, sizeof four);
    return (word_vec)_mm256_cvtepi8_epi64(_mm_cvtsi32_si128(four));
#else
    return (word_vec){(uint64_t)(int8_t)from[0], (uint64_t)(int8_t)from[1]};
#endif
}

/// Returns a vector whose lane i has only bit number positions[i] set.
ALWAYS_INLINE word_vec words_single_bit(const uint8_t *positions) {
    return 1 << words_from_bytes(positions);
}

/// Returns a mask of the lanes that are zero.
ALWAYS_INLINE word_vec where_zero(word_vec words) {
#if defined(__SSE2__) && !defined(__SSE4_1__)
    // SSE2 compares only 32-bit halves, so compilers would fall back on scalar code.
    __m128i halves = _mm_cmpeq_epi32((__m128i)words, _mm_setzero_si128());
    return (word_vec)(halves & _mm_shuffle_epi32(halves, _MM_SHUFFLE(2, 3, 0, 1)));
#else
    return (word_vec)(words == 0);
#endif
}

/// Returns the bits that are set in any lane.
ALWAYS_INLINE uint64_t words_union(word_vec words) {
    uint64_t all = 0;
    UNROLL for (int i = 0; i < WORD_VEC_WIDTH; i++) {
        all |= words[i];
    }
    return all;
}

ALWAYS_INLINE bool words_any(word_vec words) {
#if defined(SIMD_AVX512)
    return _mm512_test_epi64_mask((__m512i)words, (__m512i)words) != 0;
#elif defined(SIMD_AVX2)
    return !_mm256_testz_si256((__m256i)words, (__m256i)words);
#else
    return words_union(words) != 0;
#endif
}

/// Counts the set bits in each lane.
ALWAYS_INLINE word_vec words_population(word_vec words) {
    words -= words >> 1 & 0x5555555555555555U;
    words = (words & 0x3333333333333333U) + (words >> 2 & 0x3333333333333333U);
    words = (words + (words >> 4)) & 0x0F0F0F0F0F0F0F0FU;
    words += words >> 8;
    words += words >> 16;
    return (words + (words >> 32)) & UINT8_MAX;
}

/// Multiplies the low halves of a and b in each lane, and keeps all 64 bits of the product.
ALWAYS_INLINE word_vec words_multiply_low(word_vec a, word_vec b) {
#if defined(SIMD_AVX512)
    return (word_vec)_mm512_mul_epu32((__m512i)a, (__m512i)b);
#elif defined(SIMD_AVX2)
    return (word_vec)_mm256_mul_epu32((__m256i)a, (__m256i)b);
#elif defined(__SSE2__)
    return (word_vec)_mm_mul_epu32((__m128i)a, (__m128i)b);
#else
    return (a & UINT32_MAX) * (b & UINT32_MAX);
#endif
}

/// Converts words to doubles. They must be below 2^52, so that they can be written straight into a
/// double's fraction.
ALWAYS_INLINE real_vec words_to_reals(word_vec words) {
    const real_vec offset = 0x1p52 + (real_vec){0};
    return (real_vec)(words | (word_vec)offset) - offset;
}
