// The first layer's attention at one position, from the tables of first_layer.h. Vocabularies are
// small, so it goes over the positions once for each token with a mask, and needs no gathers.
#include "model/cpu/kernels/kernels.h"

#include "model/first_layer.h"

#include <assert.h>

// The tokens of one map so far, widened so that each fills a lane.
typedef struct history {
    const vec_mask *tokens;
    int length;
    int vocabulary;
} history;

// With row = of_token + of_position, one head's rows of the table for the query's two embeddings:
//   scores[j] = row[token j] + row[vocabulary + j]
static void look_up_scores(vec *scores, const float *of_token, const float *of_position,
                           history seen) {
    for (int j = 0, column = seen.vocabulary; j * VEC_WIDTH < seen.length;
         j++, column += VEC_WIDTH) {
        int count = seen.length - j * VEC_WIDTH;
        vec score = vec_load(of_token + column, count) + vec_load(of_position + column, count);
        for (int kind = 0; kind < seen.vocabulary; kind++) {
            score +=
                vec_keep(seen.tokens[j] == kind, vec_splat(of_token[kind] + of_position[kind]));
        }
        scores[j] = score;
    }
}

// shares[kind] = sum of weights[j] over the positions j that hold that token
// shares[vocabulary + j] = weights[j]
static void sum_by_embedding(float *shares, size_t stride, const vec *weights, history seen) {
    for (int kind = 0; kind < seen.vocabulary; kind++, shares += stride) {
        vec total = {0};
        for (int j = 0; j * VEC_WIDTH < seen.length; j++) {
            total += vec_keep(seen.tokens[j] == kind, weights[j]);
        }
        *shares = vec_sum(total);
    }
#pragma GCC unroll 4
    for (int j = 0; j < seen.length; j++) {
        shares[j * stride] = ((const float *)weights)[j];
    }
}

// shares[maps, lookup_columns, heads] from scores[vocabulary + positions, heads, lookup_columns].
// For each head of each map: shares = sum_by_embedding(softmax(look_up_scores)).
static void attention_lookup(worker *worker, float *shares, const float *scores,
                             const token_block *block, int position, int heads) {
    assert(position >= 0 && position < block->positions);
    assert(IS_VECTOR_ALIGNED(worker->scratch));
    const int length = position + 1;
    const int padded = (int)round_up(length, VEC_WIDTH);
    const size_t columns = (size_t)lookup_columns(block->vocabulary, block->positions);
    const size_t width = columns * heads;
    float *weights = worker->scratch;
    int32_t *widened = (int32_t *)(weights + padded);
    const history seen = {(const vec_mask *)widened, length, block->vocabulary};
    memset(shares, 0, block->maps * width * sizeof(float));
    for (int map = 0; map < block->maps; map++, shares += width) {
        const token *tokens = sequence_of(block, map);
        for (int j = 0; j < length; j++) {
            widened[j] = tokens[j];
        }
        for (int head = 0; head < heads; head++) {
            const float *of_head = scores + head * columns;
            look_up_scores((vec *)weights, of_head + width * tokens[position],
                           of_head + width * (block->vocabulary + position), seen);
            softmax(weights, length, padded, 1);
            sum_by_embedding(shares + head, heads, (const vec *)weights, seen);
        }
    }
}

size_t SIMD_NAME(install_attention_lookup)(backend_ops *ops, const backend_plan *plan) {
    ops->attention_lookup = attention_lookup;
    return 2 * round_up(plan->shape.positions, VEC_WIDTH);
}
