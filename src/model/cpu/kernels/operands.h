// Prepares the two sides of a product C = A * B as the micro-kernel of matmul.c reads them. Both
// are made of words (see words.h), which run along the depth, the dimension that is summed over. A,
// on the left, is a list of rows. B, on the right, is cut into panels of PANEL columns, so that a
// tile of C reads one panel from start to end.
#pragma once

#include "base/numbers.h"
#include "model/cpu/kernels/words.h"

#include <assert.h>

#define encode_rows SIMD_NAME(encode_rows)
#define int8_shortfall SIMD_NAME(int8_shortfall)
#define pack_panels SIMD_NAME(pack_panels)
#define pack_transposed SIMD_NAME(pack_transposed)
#define transpose SIMD_NAME(transpose)

// A tile of C, together with one row of a panel and one word of A, fills the vector registers.
enum { TILE_ROWS = 6, TILE_VECTORS = VEC_WIDTH == 16 ? 4 : 2, PANEL = TILE_VECTORS * VEC_WIDTH };

/// The greatest depth of a product in any precision but fp32.
enum { DEPTH_BLOCK = 256 };

static_assert(DEPTH_BLOCK <= UINT8_MAX + 1, "list_nonzeros keeps a place in a byte");

/// In int8, two more words follow those of each row of A and each column of B. INT8_SCALE is its
/// scale. For B, INT8_EXCESS is the sum that INT8_OFFSET adds to its products. For A it is a mask,
/// which is all ones if the row has that offset. A row with no negative values has none, so that
/// its zeros stay zero and can be skipped.
enum { INT8_SCALE, INT8_EXCESS, INT8_EXTRA_WORDS };

static_assert(INT8_SCALE < INT8_EXTRA_WORDS && INT8_EXCESS < INT8_EXTRA_WORDS,
              "these are places among the extra words");

/// Word k of row i is words[i * row_stride + k * word_stride].
typedef struct left_matrix {
    const float *words;
    size_t row_stride;
    size_t word_stride;
} left_matrix;

/// Word k of column j is words[j / PANEL * panel_stride + k * word_stride + j % PANEL]. The last
/// vector of columns is padded with zeros.
typedef struct right_matrix {
    const float *words;
    size_t panel_stride;
    size_t word_stride;
} right_matrix;

/// Returns the words in a row of A or a column of B.
ALWAYS_INLINE size_t encoded_size(arithmetic kind, int depth) {
    return words_for(kind, depth) + (is_int8(kind) ? INT8_EXTRA_WORDS : 0);
}

/// Describes panels that pack_panels or pack_transposed has filled.
static inline right_matrix packed(arithmetic kind, const float *panels, int depth) {
    return (right_matrix){panels, encoded_size(kind, depth) * PANEL, PANEL};
}

static inline size_t packed_size(arithmetic kind, int depth, int columns) {
    return encoded_size(kind, depth) * round_up(columns, PANEL);
}

/// Lists the places of the non-zero words among the first `size`, which is at most DEPTH_BLOCK, and
/// returns how many there are.
static inline int list_nonzeros(uint8_t places[DEPTH_BLOCK], const float *words, int size) {
    int count = 0;
    for (int first = 0; first < size; first += 64) {
        uint64_t bits = 0;
        for (int k = first; k < min_int(first + 64, size); k += VEC_WIDTH) {
            bits |= (uint64_t)vec_nonzero_bits(vec_load(words + k, size - k)) << (k - first);
        }
        for (; bits; bits &= bits - 1) {
            places[count++] = (uint8_t)(first + __builtin_ctzll(bits));
        }
    }
    return count;
}

/// to[columns, rows] = from[rows, columns]', with each new row padded with zeros to a whole vector.
void transpose(float *to, size_t to_stride, const float *from, size_t from_stride, int rows,
               int columns);

/// Returns from[rows, depth] as A. In fp32 it is used in place. Otherwise it is encoded in
/// `scratch`, which needs encoded_size words for each row.
left_matrix encode_rows(arithmetic kind, float *scratch, const float *from, size_t stride, int rows,
                        int depth);

/// Returns from[depth, columns] as B, copied into `panels`, which needs packed_size floats. It does
/// not support int8.
right_matrix pack_panels(arithmetic kind, float *panels, const float *from, size_t stride,
                         int depth, int columns);
/// Returns the transpose of from[columns, depth] as B, copied likewise, in any precision.
right_matrix pack_transposed(arithmetic kind, float *panels, const float *from, size_t stride,
                             int depth, int columns);

/// Returns from[depth, columns] as a B that will be used only once, and so is not worth copying. It
/// is used in place if it can be, and otherwise goes into `panels`.
static inline right_matrix borrow_panels(arithmetic kind, float *panels, const float *from,
                                         size_t stride, int depth, int columns) {
    return kind == ARITHMETIC_FP32 && columns % VEC_WIDTH == 0
               ? (right_matrix){from, PANEL, stride}
               : pack_panels(kind, panels, from, stride, depth, columns);
}

/// Returns (column - column rounded to int8) . row: what a product loses by rounding a column of B.
float int8_shortfall(const float *column, const float *row, int depth);
