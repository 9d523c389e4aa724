// Adds a conditional model's shift, which model/conditions.h defines, to whole sequences.
#include "model/cpu/kernels/kernels.h"

#include "model/conditions.h"

#include <assert.h>

// x[maps, length, width] from table[condition_count, CONDITION_KNOTS, width]:
//   x[m, p] += sum over c, k of knot_weight(condition c of map m, k) * table[c, k]
static void add_conditions(worker *worker, float *x, const float *table, int width,
                           const token_block *block) {
    assert(block->conditions);
    float *shift = worker->scratch;
    for (int map = 0; map < block->maps; map++) {
        for (int i = 0; i < width; i++) {
            shift[i] =
                condition_shift(table, width, conditions_of(block, map), block->condition_count, i);
        }
        for (int position = 0; position < block->positions - 1; position++, x += width) {
            add_row(x, shift, width);
        }
    }
}

// d_table[condition_count, CONDITION_KNOTS, width] from d_x[maps, length, width]:
//   d_table[c, k] += sum over m of knot_weight(condition c of map m, k) * (sum over p of d_x[m, p])
static void add_conditions_backward(worker *worker, float *d_table, float *scratch,
                                    const float *d_x, int width, const token_block *block) {
    (void)worker;
    assert(block->conditions);
    for (int map = 0; map < block->maps; map++) {
        memset(scratch, 0, width * sizeof(float));
        for (int position = 0; position < block->positions - 1; position++, d_x += width) {
            add_row(scratch, d_x, width);
        }
        for (int index = 0; index < block->condition_count; index++) {
            float value = conditions_of(block, map)[index];
            for (int knot = lower_knot(value); knot < lower_knot(value) + 2; knot++) {
                float weight = knot_weight(value, knot);
                float *d_row = d_table + (size_t)(index * CONDITION_KNOTS + knot) * width;
                for (int i = 0; weight > 0 && i < width; i++) {
                    d_row[i] += weight * scratch[i];
                }
            }
        }
    }
}

size_t SIMD_NAME(install_conditions)(backend_ops *ops, const backend_plan *plan) {
    ops->add_conditions = add_conditions;
    ops->add_conditions_backward = add_conditions_backward;
    return (size_t)plan->shape.dim;
}
