// A conditional model is told some numbers from 0 to 1 about the sequence to come. Each number has
// rows of an embedding table at even steps, and stands for the line between the two nearest.
//
// Their sum is added at every position, but only after the first layer's attention has read its
// input. So first_layer.h still holds, and a sampler needs only another bias there.
#pragma once

#include "base/host_device.h"
#include "model/weights.h"

#include <math.h>

/// In place of a number that the model is not told. It has no weight at any knot.
#define NOT_GIVEN (-1.0F)

HOST_DEVICE float knot_weight(float value, int knot) {
    return fmaxf(0, 1 - fabsf(value * (CONDITION_KNOTS - 1) - (float)knot));
}

/// Only this knot and the next have any weight.
HOST_DEVICE int lower_knot(float value) {
    return (int)fmaxf(0, fminf(value * (CONDITION_KNOTS - 1), CONDITION_KNOTS - 2));
}

/// One column of the sum, from table[count, CONDITION_KNOTS, width].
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

/// Copies values[sequences, count] with a random subset of each row hidden, so that one model
/// learns to serve any subset. Each `round` hides other ones. The two may be the same array.
void hide_conditions(float *shown, const float *values, size_t sequences, int count, uint64_t seed,
                     uint64_t round);
