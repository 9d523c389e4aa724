// The embeddings of tokens and positions, forward and backward.
#include "reduce.cuh"

#include <assert.h>

// out[maps, count, width] from table[vocabulary + positions, width], with p = first + i:
//   out[m, i] = table[token p of map m] + table[vocabulary + p]
static __global__ void embed_kernel(float *out, const float *table, int width, token_block block,
                                    int first, int count) {
    int row = warp_row();
    if (row >= block.maps * count) {
        return;
    }
    int position = first + row % count;
    const float *of_token =
        table + static_cast<size_t>(sequence_of(&block, row / count)[position]) * width;
    const float *of_position = table + static_cast<size_t>(block.vocabulary + position) * width;
    for (int i = warp_lane(); i < width; i += WARP) {
        out[static_cast<size_t>(row) * width + i] = of_token[i] + of_position[i];
    }
}

// A term for add_column_sums: the gradient at the rows that hold one token, and 0 at the others.
struct gradient_at_token {
    const float *d_out;
    token_block block;

    __device__ float operator()(int wanted, int row, int column, int width) const {
        int length = block.positions - 1;
        bool holds = sequence_of(&block, row / length)[row % length] == wanted;
        return holds ? d_out[static_cast<size_t>(row) * width + column] : 0;
    }
};

static void embed(worker *worker, float *out, const float *table, int width,
                  const token_block *block, int first, int count) {
    assert(first >= 0 && first + count <= block->positions);
    launch(worker, embed_kernel, warp_per_row(static_cast<size_t>(block->maps) * count), out, table,
           width, *block, first, count);
}

// d_table[vocabulary + positions, width] from d_out[maps, length, width]:
//   d_table[t] += sum of d_out[m, p] over the places that hold token t
//   d_table[vocabulary + p] += sum over m of d_out[m, p]
// Each row of the table gathers its own sum, because scattering would need atomics.
static void embed_backward(worker *worker, float *d_table, const float *d_out, int width,
                           const token_block *block) {
    int length = block->positions - 1;
    add_column_sums(worker, d_table, block->vocabulary, block->maps * length, width,
                    gradient_at_token{d_out, *block});
    add_column_sums(worker, d_table + static_cast<size_t>(block->vocabulary) * width, length,
                    block->maps, width, element_of{d_out, static_cast<size_t>(length)});
}

void install_cuda_embedding(backend_ops *ops) {
    ops->embed = embed;
    ops->embed_backward = embed_backward;
}
