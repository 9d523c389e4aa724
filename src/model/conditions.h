// A conditional model is told some numbers from 0 to 1, its conditions, about the sequence to come.
// Each condition has CONDITION_KNOTS rows in an embedding table, for evenly spaced values called
// knots. A value's embedding is interpolated between the two nearest knots.
//
// The sum of these embeddings, the shift, is added at every position, but only after the first
// layer's attention has read its input. So the tables of first_layer.h do not depend on the
// conditions, and a sampler applies them by adding the shift to that attention's output bias.
#pragma once

#include "base/host_device.h"
#include "model/weights.h"

#include <math.h>

/// Stands for a condition that the model is not told. Its weight is zero at every knot.
#define NOT_GIVEN (-1.0F)

/// Returns 1 for a value at the knot, falling linearly to 0 at the knots on either side.
HOST_DEVICE float knot_weight(float value, int knot) {
    return fmaxf(0, 1 - fabsf(value * (CONDITION_KNOTS - 1) - (float)knot));
}

/// Returns the knot at or below the value. Only that knot and the next have any weight.
HOST_DEVICE int lower_knot(float value) {
    return (int)fmaxf(0, fminf(value * (CONDITION_KNOTS - 1), CONDITION_KNOTS - 2));
}

/// Returns one column of the shift for values[count], from table[count, CONDITION_KNOTS, width].
HOST_DEVICE float condition_shift(const float *table, int width, const float *values, int count,
                                  int column) {
    float sum = 0;
    for (int i = 0; i < count; i++) {
        if (values[i] != NOT_GIVEN) {
            int knot = lower_knot(values[i]);
            const float *lower = table + (size_t)(i * CONDITION_KNOTS + knot) * width + column;
            sum += knot_weight(values[i], knot) * lower[0] +
                   knot_weight(values[i], knot + 1) * lower[width];
        }
    }
    return sum;
}

/// Copies values[sequences, count] to `shown`, with a random subset of each row replaced by
/// NOT_GIVEN, so that one model learns to serve any subset. Each `round` hides different ones.
/// `shown` may be `values`.
void hide_conditions(float *shown, const float *values, size_t sequences, int count, uint64_t seed,
                     uint64_t round);
