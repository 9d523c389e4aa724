// Nucleus sampling (Holtzman and others, "The curious case of neural text degeneration", 2019).
// It neither sorts nor needs scratch memory: it finds the likeliest tokens by repeated scans, as
// vocabularies are small and the nucleus is smaller. The CPU and the GPU both run this source.
#pragma once

#include "base/host_device.h"
#include "model/weights.h"

#include <assert.h>
#include <math.h>

static_assert(TOKEN_MASK < FIRST_SYMBOL_TOKEN && TOKEN_START < FIRST_SYMBOL_TOKEN,
              "loops from FIRST_SYMBOL_TOKEN skip the tokens that must never be drawn");

/// Returns whether token a is likelier than token b. A tie goes to the lower token.
HOST_DEVICE bool ranks_before(const float *weights, int a, int b) {
    return weights[a] > weights[b] || (weights[a] == weights[b] && a < b);
}

/// Returns the symbol token that ranks next after `previous`, or -1 if none is left. If `previous`
/// is -1, it returns the likeliest of all.
HOST_DEVICE int next_likeliest(const float *weights, int vocabulary, int previous) {
    int best = -1;
    for (int i = FIRST_SYMBOL_TOKEN; i < vocabulary; i++) {
        if ((previous < 0 || ranks_before(weights, previous, i)) &&
            (best < 0 || ranks_before(weights, i, best))) {
            best = i;
        }
    }
    return best;
}

/// Draws from the smallest set of likeliest symbol tokens whose probability, by the softmax of
/// logits / temperature, reaches top_p. `uniform` is a random number in [0, 1). It overwrites the
/// logits, and returns a symbol token even if they are NaN.
HOST_DEVICE token draw_top_p(float *logits, int vocabulary, float top_p, float temperature,
                             float uniform) {
    int last_kept = next_likeliest(logits, vocabulary, -1);
    int drawn = last_kept;
    float highest = logits[last_kept];
    float *weights = logits;
    float total = 0;
    for (int i = FIRST_SYMBOL_TOKEN; i < vocabulary; i++) {
        weights[i] = expf((logits[i] - highest) / temperature);
        total += weights[i];
    }

    float kept = weights[last_kept];
    while (kept < top_p * total) {
        int next = next_likeliest(weights, vocabulary, last_kept);
        if (next < 0) {
            break;
        }
        last_kept = next;
        kept += weights[next];
    }

    // The draw goes through the nucleus in order of token. In order of rank, a rounding error could
    // swap two nearly equal tokens and change the result.
    float remaining = uniform * kept;
    for (int i = FIRST_SYMBOL_TOKEN; i < vocabulary && remaining >= 0; i++) {
        if (weights[i] > 0 && !ranks_before(weights, last_kept, i)) {
            drawn = i;
            remaining -= weights[i];
        }
    }
    return (token)drawn;
}
