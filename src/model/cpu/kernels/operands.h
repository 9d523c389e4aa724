// The two sides of a matrix product, as the micro-kernel reads them.
#pragma once

#include "base/numbers.h"
#include "model/cpu/kernels/words.h"

#define encode_rows SIMD_NAME(encode_rows)
#define int8_shortfall SIMD_NAME(int8_shortfall)
#define pack_panels SIMD_NAME(pack_panels)
#define pack_transposed SIMD_NAME(pack_transposed)
#define transpose SIMD_NAME(transpose)

// A tile of the result, with a row of B and one word of A, fills the vector registers.
enum { TILE_ROWS = 6, TILE_VECTORS = VEC_WIDTH == 16 ? 4 : 2, PANEL = TILE_VECTORS * VEC_WIDTH };

/// The greatest depth of a product in any precision but fp32.
enum { DEPTH_BLOCK = 256 };

/// In int8, two more words follow those of a row of A or a column of B. One is its scale. The
/// other, for B, is the sum that INT8_OFFSET adds to its products, and for A a mask: all ones if
/// the row has that offset. A row with no negative values does without, so that its zeros stay
/// zero.
enum { INT8_SCALE, INT8_EXCESS, INT8_EXTRA_WORDS };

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

ALWAYS_INLINE size_t encoded_size(arithmetic kind, int depth) {
    return words_for(kind, depth) + (is_int8(kind) ? INT8_EXTRA_WORDS : 0);
}

static inline right_matrix packed(arithmetic kind, const float *panels, int depth) {
    return (right_matrix){panels, encoded_size(kind, depth) * PANEL, PANEL};
}

static inline size_t packed_size(arithmetic kind, int depth, int columns) {
    return encoded_size(kind, depth) * round_up(columns, PANEL);
}

/// Lists the places in up to DEPTH_BLOCK words that are not zero, and returns the count.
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

/// to[columns, rows] from from[rows, columns], with zeros after each new row up to a whole vector.
void transpose(float *to, size_t to_stride, const float *from, size_t from_stride, int rows,
               int columns);

/// from[rows, depth], in `scratch` with encoded_size words a row; fp32 is used where it lies.
left_matrix encode_rows(arithmetic kind, float *scratch, const float *from, size_t stride, int rows,
                        int depth);

/// Copies from[depth, columns] into panels, which are read in one run of memory. Not for int8.
right_matrix pack_panels(arithmetic kind, float *panels, const float *from, size_t stride,
                         int depth, int columns);
/// The same for the transpose of from[columns, depth], in any precision.
right_matrix pack_transposed(arithmetic kind, float *panels, const float *from, size_t stride,
                             int depth, int columns);

/// For a B that is used once: it stays where it lies if it can, and otherwise goes into `panels`.
static inline right_matrix borrow_panels(arithmetic kind, float *panels, const float *from,
                                         size_t stride, int depth, int columns) {
    return kind == ARITHMETIC_FP32 && columns % VEC_WIDTH == 0
               ? (right_matrix){from, PANEL, stride}
               : pack_panels(kind, panels, from, stride, depth, columns);
}

/// What a column of B loses, by being rounded to int8, from its product with a row.
float int8_shortfall(const float *column, const float *row, int depth);
