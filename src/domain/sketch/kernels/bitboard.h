// An 8x8 set of tiles is one 64-bit word, bit 8 * row + column, and a vector holds several.
#pragma once

#include "base/simd_words.h"
#include "domain/sketch/survey.h"

typedef uint64_t board;

enum { TILES = BITBOARD_SIDE * BITBOARD_SIDE };

static_assert((SKETCH_FLOOR | SKETCH_WALL | SKETCH_RESOURCE | SKETCH_BASE) == 3 &&
                  SKETCH_FLOOR == 0,
              "two planes must hold every kind, and empty planes must be floor");

static const board left_column = 0x0101010101010101U;
static const board right_column = 0x8080808080808080U;

/// The tiles whose number has this bit. A map is its planes 0 and 1.
ALWAYS_INLINE board plane_of(const uint8_t *tiles, int bit) {
    board set = 0;
#if defined(SIMD_AVX512)
    set = _mm512_test_epi8_mask(_mm512_loadu_si512(tiles), _mm512_set1_epi8((char)(1 << bit)));
#elif defined(SIMD_AVX2)
    for (int first = 0; first < TILES; first += 32) {
        __m256i some = _mm256_loadu_si256((const __m256i *)(tiles + first));
        set |= (board)(uint32_t)_mm256_movemask_epi8(_mm256_slli_epi64(some, 7 - bit)) << first;
    }
#elif defined(__SSE2__)
    for (int first = 0; first < TILES; first += 16) {
        __m128i some = _mm_loadu_si128((const __m128i *)(tiles + first));
        set |= (board)_mm_movemask_epi8(_mm_slli_epi64(some, 7 - bit)) << first;
    }
#else
    for (int tile = 0; tile < TILES; tile++) {
        set |= (board)(tiles[tile] >> bit & 1) << tile;
    }
#endif
    return set;
}

/// A map to each element; those past `count` are all floor.
typedef struct map_vec {
    word_vec planes[2];
    int count;
    int members[WORD_VEC_WIDTH]; ///< Where in its group each came from.
} map_vec;

/// Takes as many members out of the set as a vector holds.
ALWAYS_INLINE map_vec take_maps(const uint8_t *group, member_set *set) {
    map_vec maps = {0};
    board planes[2][WORD_VEC_WIDTH] = {{0}};
    for (; maps.count < WORD_VEC_WIDTH && *set; maps.count++) {
        int member = maps.members[maps.count] = take_member(set);
        planes[0][maps.count] = plane_of(group + member * TILES, 0);
        planes[1][maps.count] = plane_of(group + member * TILES, 1);
    }
    maps.planes[0] = words_load(planes[0]);
    maps.planes[1] = words_load(planes[1]);
    return maps;
}
