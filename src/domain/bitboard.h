// A set of tiles as one bit for each, so that a search takes a step from all of its tiles at once.
// Every function takes the board's shape as a constant, which lets the compiler keep the rows in
// registers.
//
// The rows lie in `parts` of 128 bits, which every processor has. Row y is lane y / P of part y %
// P, where there are P parts, so the rows above and below a part's are nearly always another part.
#pragma once

#include "base/numbers.h"
#include "domain/grid.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define BITBOARD_FUNCTION static inline __attribute__((always_inline))
#define FOR_EACH_PART _Pragma("GCC unroll 8") for (int i = 0; i < parts_in(shape); i++)

enum { NARROW_SPAN = 16, WIDE_SPAN = 32, MAX_PARTS = 8, TILES_AT_ONCE = 16 };

/// Each shape's value is its number of parts.
typedef enum board_shape {
    NO_BOARD = 0,
    BOARD_16X8 = 1,
    BOARD_16X16 = 2,
    BOARD_32X32 = MAX_PARTS
} board_shape;

/// A search on a bitboard takes fewer steps than this.
enum { MAX_RINGS = WIDE_SPAN * WIDE_SPAN };

typedef uint64_t board_part __attribute__((vector_size(16)));
typedef uint16_t narrow_rows __attribute__((vector_size(16)));
typedef uint32_t wide_rows __attribute__((vector_size(16)));

typedef struct bitboard {
    board_part parts[MAX_PARTS];
} bitboard;

/// Returns the smallest shape that holds a grid, or NO_BOARD.
static inline board_shape shape_for(grid_view grid) {
    const int side = max_int(grid.width, grid.height);
    if (side > WIDE_SPAN || grid.width * grid.height < TILES_AT_ONCE) {
        return NO_BOARD;
    }
    return side > NARROW_SPAN              ? BOARD_32X32
           : 2 * grid.height > NARROW_SPAN ? BOARD_16X16
                                           : BOARD_16X8;
}

/// Calls a function with the shape as its constant last argument.
#define WITH_SHAPE(shape, function, ...)                                                           \
    ((shape) == BOARD_16X8    ? function(__VA_ARGS__, BOARD_16X8)                                  \
     : (shape) == BOARD_16X16 ? function(__VA_ARGS__, BOARD_16X16)                                 \
                              : function(__VA_ARGS__, BOARD_32X32))

BITBOARD_FUNCTION int parts_in(board_shape shape) {
    return (int)shape;
}

/// Returns the bits in a row.
BITBOARD_FUNCTION int span_of(board_shape shape) {
    return shape == BOARD_32X32 ? WIDE_SPAN : NARROW_SPAN;
}

/// Returns a bit for each of TILES_AT_ONCE tiles that is of this kind.
BITBOARD_FUNCTION uint32_t match_tiles(const uint8_t *tiles, int kind) {
#ifdef __SSE2__
    return (uint32_t)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)tiles), _mm_set1_epi8((char)kind)));
#else
    uint32_t found = 0;
    for (int i = 0; i < TILES_AT_ONCE; i++) {
        found |= (uint32_t)(tiles[i] == kind) << i;
    }
    return found;
#endif
}

/// Returns a row's bits for one kind, and after them those of some later tiles.
BITBOARD_FUNCTION uint32_t match_row(grid_view grid, int y, int kind, board_shape shape) {
    const int last_load = grid.width * grid.height - TILES_AT_ONCE;
    uint32_t row = 0;
    for (int x = 0; x < span_of(shape); x += TILES_AT_ONCE) {
        const int start = y * grid.width + x;
        row |= __builtin_expect(start <= last_load, true)
                   ? match_tiles(grid.tiles + start, kind) << x
                   : match_tiles(grid.tiles + last_load, kind) >> (start - last_load) << x;
    }
    return row;
}

/// Returns the tiles of one kind, or with `inverts` of all others.
BITBOARD_FUNCTION bitboard board_of_kind(grid_view grid, int kind, bool inverts,
                                         board_shape shape) {
    const uint32_t in_row = UINT32_MAX >> (WIDE_SPAN - grid.width);
    const bool is_narrow = span_of(shape) == NARROW_SPAN;
    narrow_rows narrow[BOARD_16X16] = {0};
    wide_rows wide[MAX_PARTS] = {0};
    const int rows = 128 / span_of(shape) * parts_in(shape);
    _Pragma("GCC unroll 32") for (int y = 0; y < rows; y++) {
        if (y == grid.height) {
            break;
        }
        const uint32_t row = match_row(grid, y, kind, shape) ^ (0U - inverts);
        if (is_narrow) {
            narrow[y % parts_in(shape)][y / parts_in(shape)] = (uint16_t)row;
        } else {
            wide[y % parts_in(shape)][y / parts_in(shape)] = row;
        }
    }
    bitboard board = {0};
    FOR_EACH_PART board.parts[i] = is_narrow
                                       ? (board_part)(narrow[i % BOARD_16X16] & (uint16_t)in_row)
                                       : (board_part)(wide[i] & in_row);
    return board;
}

/// Returns the tiles of these kinds. Its time grows with their number, or with that of all others,
/// so a set of most kinds should hold those that the domain lacks too.
BITBOARD_FUNCTION bitboard board_of(grid_view grid, kind_set kinds, board_shape shape) {
    const bool inverts = kinds >> (MAX_TILE_KINDS - 1);
    kind_set rest = inverts ? ~kinds : kinds;
    bitboard board = {0};
    FOR_EACH_PART board.parts[i] -= (uint64_t)inverts;
    do {
        // No tile is of kind MAX_TILE_KINDS, which serves for an empty set.
        const bitboard own =
            board_of_kind(grid, rest ? __builtin_ctzll(rest) : MAX_TILE_KINDS, inverts, shape);
        FOR_EACH_PART board.parts[i] =
            inverts ? board.parts[i] & own.parts[i] : board.parts[i] | own.parts[i];
        rest &= rest - 1;
    } while (rest);
    return board;
}

BITBOARD_FUNCTION void board_store(bitboard *to, bitboard board, board_shape shape) {
    FOR_EACH_PART to->parts[i] = board.parts[i];
}

BITBOARD_FUNCTION bitboard board_both(bitboard board, bitboard other, board_shape shape) {
    FOR_EACH_PART board.parts[i] &= other.parts[i];
    return board;
}

BITBOARD_FUNCTION bitboard board_either(bitboard board, bitboard other, board_shape shape) {
    FOR_EACH_PART board.parts[i] |= other.parts[i];
    return board;
}

BITBOARD_FUNCTION bitboard board_without(bitboard board, bitboard other, board_shape shape) {
    FOR_EACH_PART board.parts[i] &= ~other.parts[i];
    return board;
}

BITBOARD_FUNCTION bool board_any(bitboard board, board_shape shape) {
    board_part all = {0};
    FOR_EACH_PART all |= board.parts[i];
#ifdef __SSE2__
    return _mm_movemask_epi8(_mm_cmpeq_epi8((__m128i)all, _mm_setzero_si128())) != UINT16_MAX;
#else
    return all[0] | all[1];
#endif
}

BITBOARD_FUNCTION int board_count(bitboard board, board_shape shape) {
    board_part bytes = {0};
    FOR_EACH_PART {
        board_part sums = board.parts[i] - (board.parts[i] >> 1 & 0x5555555555555555U);
        sums = (sums & 0x3333333333333333U) + (sums >> 2 & 0x3333333333333333U);
        bytes += (sums + (sums >> 4)) & 0x0F0F0F0F0F0F0F0FU;
    }
    const uint64_t sums = bytes[0] + bytes[1];
    return (int)(((sums & 0x00FF00FF00FF00FFU) + (sums >> 8 & 0x00FF00FF00FF00FFU)) *
                     0x0001000100010001U >>
                 48);
}

/// Returns one of a board's tiles, or none if it is empty.
BITBOARD_FUNCTION bitboard board_one(bitboard board, board_shape shape) {
    uint64_t is_wanted = UINT64_MAX;
    FOR_EACH_PART {
        const uint64_t low = board.parts[i][0] & is_wanted;
        is_wanted &= (uint64_t)0 - (low == 0);
        const uint64_t high = board.parts[i][1] & is_wanted;
        is_wanted &= (uint64_t)0 - (high == 0);
        board.parts[i] = (board_part){low & (0 - low), high & (0 - high)};
    }
    return board;
}

BITBOARD_FUNCTION bool board_has(const bitboard *board, int row, int column, board_shape shape) {
    const unsigned bit = (unsigned)row / parts_in(shape) * span_of(shape) + column;
    return board->parts[(unsigned)row % parts_in(shape)][bit / 64] >> bit % 64 & 1;
}

/// Returns the tiles that are next to any of a board's.
BITBOARD_FUNCTION bitboard board_beside(bitboard board, board_shape shape) {
    const board_part first = board.parts[0];
    const board_part last = board.parts[parts_in(shape) - 1];
    const bool is_narrow = span_of(shape) == NARROW_SPAN;
    const board_part above_first =
        last << span_of(shape) | (board_part){0, last[0]} >> (64 - span_of(shape));
    const board_part below_last = first >> span_of(shape) | (board_part){first[1], 0}
                                                                << (64 - span_of(shape));
    bitboard beside = {0};
    FOR_EACH_PART {
        const board_part own = board.parts[i];
        beside.parts[i] = (is_narrow ? (board_part)((narrow_rows)own << 1 | (narrow_rows)own >> 1)
                                     : (board_part)((wide_rows)own << 1 | (wide_rows)own >> 1)) |
                          (i > 0 ? board.parts[(i + MAX_PARTS - 1) % MAX_PARTS] : above_first) |
                          (i + 1 < parts_in(shape) ? board.parts[(i + 1) % MAX_PARTS] : below_last);
    }
    return beside;
}

/// Adds the open tiles that are one step away.
BITBOARD_FUNCTION bitboard board_step(bitboard board, bitboard open, board_shape shape) {
    return board_either(board, board_both(board_beside(board, shape), open, shape), shape);
}

/// Adds the open tiles that lie straight to the right of a board's. The sum's carries run along
/// them.
BITBOARD_FUNCTION bitboard board_run_right(bitboard board, bitboard open, board_shape shape) {
    FOR_EACH_PART {
        const board_part own = board.parts[i];
        const board_part sum = span_of(shape) == NARROW_SPAN
                                   ? (board_part)((narrow_rows)own + (narrow_rows)open.parts[i])
                                   : (board_part)((wide_rows)own + (wide_rows)open.parts[i]);
        board.parts[i] |= open.parts[i] & ~sum;
    }
    return board;
}

/// Returns the regions of open tiles that hold the seeds, which must be open.
BITBOARD_FUNCTION bitboard board_flood(bitboard seeds, bitboard open, board_shape shape) {
    for (;;) {
        const bitboard nearer = board_step(board_run_right(seeds, open, shape), open, shape);
        seeds = board_step(board_run_right(nearer, open, shape), open, shape);
        if (!board_any(board_without(seeds, nearer, shape), shape)) {
            return seeds;
        }
    }
}

/// Sets within[d] to the tiles that are at most d steps from the seeds, for each d up to the
/// greatest distance, which it returns.
BITBOARD_FUNCTION int board_rings(bitboard seeds, bitboard open, bitboard within[MAX_RINGS],
                                  board_shape shape) {
    for (int distance = 0;; distance++) {
        board_store(&within[distance], seeds, shape);
        const bitboard nearer = seeds;
        seeds = board_step(seeds, open, shape);
        if (!board_any(board_without(seeds, nearer, shape), shape)) {
            return distance;
        }
    }
}

// These do what the functions of field.h with the like names do, for a grid that has a shape.
int count_regions_by_bits(grid_view grid, kind_set walkable, kind_set wanted);
int distance_by_bits(grid_view grid, kind_set walkable, kind_set from, kind_set to);
int longest_path_by_bits(grid_view grid, kind_set walkable, int enough);
