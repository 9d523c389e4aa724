// Adds a conditional model's shift, which model/conditions.h defines, to whole sequences.
#include "reduce.cuh"

extern "C" {
#include "model/conditions.h"
}

#include <assert.h>

// x[maps, length, width] from table[condition_count, CONDITION_KNOTS, width], with a thread for
// each column of each map:
//   x[m, p] += sum over c, k of knot_weight(condition c of map m, k) * table[c, k]
static __global__ void add_conditions_kernel(float *x, const float *table, int width,
                                             token_block block) {
    const size_t length = block.positions - 1;
    for (size_t at = flat_first(); at < static_cast<size_t>(block.maps) * width;
         at += flat_stride()) {
        const int map = static_cast<int>(at / width);
        const int column = static_cast<int>(at % width);
        float shift = condition_shift(table, width, conditions_of(&block, map),
                                      block.condition_count, column);
        for (size_t row = map * length; row < (map + 1) * length; row++) {
            x[row * width + column] += shift;
        }
    }
}

// A term for add_column_sums: the gradient at one position of one map.
struct gradient_in_map {
    const float *d_x;
    size_t length;

    __device__ float operator()(int map, int position, int column, int width) const {
        return d_x[(map * length + position) * width + column];
    }
};

// A term for add_column_sums: what one map adds to the gradient of a row of the table.
struct gradient_at_knot {
    const float *of_maps;
    token_block block;

    __device__ float operator()(int row, int map, int column, int width) const {
        float value = conditions_of(&block, map)[row / CONDITION_KNOTS];
        return knot_weight(value, row % CONDITION_KNOTS) *
               of_maps[static_cast<size_t>(map) * width + column];
    }
};

static void add_conditions(worker *worker, float *x, const float *table, int width,
                           const token_block *block) {
    assert(block->conditions);
    launch(worker, add_conditions_kernel, flat_over(static_cast<size_t>(block->maps) * width), x,
           table, width, *block);
}

// scratch[maps, width] = sum over positions of d_x[maps, length, width]
// d_table[c, k] += sum over m of knot_weight(condition c of map m, k) * scratch[m]
static void add_conditions_backward(worker *worker, float *d_table, float *scratch,
                                    const float *d_x, int width, const token_block *block) {
    assert(block->conditions && block->condition_count > 0);
    int length = block->positions - 1;
    (void)CUDA_CALL(worker, cudaMemsetAsync, scratch, 0, sizeof(float) * block->maps * width,
                    worker->stream);
    add_column_sums(worker, scratch, block->maps, length, width,
                    gradient_in_map{d_x, static_cast<size_t>(length)});
    add_column_sums(worker, d_table, block->condition_count * CONDITION_KNOTS, block->maps, width,
                    gradient_at_knot{scratch, *block});
}

void install_cuda_conditions(backend_ops *ops) {
    ops->add_conditions = add_conditions;
    ops->add_conditions_backward = add_conditions_backward;
}
