// Bitboards for 8x8 sketches. A board is a set of tiles in one 64-bit word, and a map is two
// boards, its planes.
//
//   tiles [8, 8] bytes -> planes [2] boards
//   bit 8 * row + column of plane b = bit b of tiles[row, column]
//
// A vector holds the boards of WORD_VEC_WIDTH maps, one in each lane.
#pragma once

#include "base/simd_words.h"
#include "domain/sketch/survey.h"

#include <assert.h>

typedef uint64_t board;

enum { TILES = BITBOARD_SIDE * BITBOARD_SIDE };

static_assert((SKETCH_FLOOR | SKETCH_WALL | SKETCH_RESOURCE | SKETCH_BASE) == 3 &&
                  SKETCH_FLOOR == 0,
              "two planes must hold every kind, and empty planes must be floor");

static const board left_column = 0x0101010101010101U;
static const board right_column = 0x8080808080808080U;

/// Returns plane `bit` of a map: the tiles whose kind has that bit set.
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

/// One map in each lane. The lanes from `count` on are all floor.
typedef struct map_vec {
    word_vec planes[2];
    int count;
    int members[WORD_VEC_WIDTH]; ///< Each map's index in its group.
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
