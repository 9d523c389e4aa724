// The first layer's attention at one position, from the tables of first_layer.h.
#include "model/cpu/kernels/kernels.h"

#include "model/first_layer.h"

static void attention_lookup(lane *lane, float *shares, const float *scores,
                             const token_block *block, int position, int heads) {
    int vocabulary = block->vocabulary;
    int length = position + 1;
    size_t columns = (size_t)lookup_columns(vocabulary, block->positions);
    float *weights = lane->scratch;
    memset(shares, 0, block->maps * columns * heads * sizeof(float));
    for (int map = 0; map < block->maps; map++, shares += columns * heads) {
        const token *tokens = sequence_of(block, map);
        const float *of_token = scores + columns * heads * tokens[position];
        const float *of_position = scores + columns * heads * (vocabulary + position);
        for (int head = 0; head < heads; head++) {
            for (int j = 0; j < length; j++) {
                weights[j] = lookup_score(of_token, of_position, tokens[j], vocabulary + j);
            }
            softmax(weights, length, (int)round_up(length, VEC_WIDTH), 1);
            for (int j = 0; j < length; j++) {
                shares[tokens[j] * heads + head] += weights[j];
                shares[(vocabulary + j) * heads + head] = weights[j];
            }
            of_token += columns;
            of_position += columns;
        }
    }
}

size_t SIMD_NAME(install_attention_lookup)(backend_ops *ops, const backend_plan *plan) {
    ops->attention_lookup = attention_lookup;
    return round_up(plan->shape.positions, VEC_WIDTH);
}
