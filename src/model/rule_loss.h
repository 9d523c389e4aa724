// The rule loss teaches a model what the mask knows. The cross-entropy charges a tile that ruins a
// level no more than any other wrong guess, so at each position this is added to it:
//
//   weight * -log(the probability of the tokens that the mask allows)
//
// Only its gradient is computed, because the reported loss stays the plain cross-entropy. The CPU
// and the GPU both run this source.
#pragma once

#include "domain/template.h"
#include "model/weights.h"

#include <math.h>

typedef struct rule_loss {
    float weight;
    const grid_rules *rules;
    template_state *states; ///< [maps]: scratch for list_allowed.
    kind_set *allowed;      ///< [maps, length], or NULL if there is no rule loss.
} rule_loss;

/// Lists the kinds that the mask allows at each tile of one map. An infeasible level may hold a
/// tile that is not allowed. From there on the sets are empty, which switches the rule loss off.
HOST_DEVICE void list_allowed(const rule_loss *penalty, const token *sequence, int map) {
    const grid_rules *rules = penalty->rules;
    template_state *state = penalty->states + map;
    kind_set *allowed = penalty->allowed + (size_t)map * rules->tiles;
    template_clear(state, rules);
    bool is_sound = true;
    for (int tile = 0; tile < rules->tiles; tile++) {
        const int kind = sequence[1 + tile] - FIRST_SYMBOL_TOKEN;
        const kind_set choices = is_sound ? template_choices(state, rules, tile) : 0;
        is_sound = choices >> kind & 1;
        allowed[tile] = is_sound ? choices : 0;
        template_decide(state, rules, tile, kind);
    }
}

HOST_DEVICE bool allows_token(kind_set allowed, int candidate) {
    return candidate >= FIRST_SYMBOL_TOKEN && allowed >> (candidate - FIRST_SYMBOL_TOKEN) & 1;
}

/// Turns one row's probabilities[vocabulary] into the gradient of both losses, in place. With P the
/// probability of all the allowed tokens:
///   rule_gradient(i) = weight * p[i] * (1 - (i is allowed) / P)
HOST_DEVICE void loss_gradient(float *probabilities, int vocabulary, int target,
                               const rule_loss *penalty, size_t row, float scale) {
    const kind_set allowed = penalty->allowed ? penalty->allowed[row] : 0;
    float of_allowed = 1e-30F; // Every allowed probability may have underflowed.
    for (int i = 0; allowed && i < vocabulary; i++) {
        of_allowed += allows_token(allowed, i) ? probabilities[i] : 0;
    }
    for (int i = 0; i < vocabulary; i++) {
        const float p = probabilities[i];
        float gradient = p - (i == target ? 1.0F : 0.0F);
        if (allowed) {
            gradient += penalty->weight * (allows_token(allowed, i) ? p - p / of_allowed : p);
        }
        probabilities[i] = gradient * scale;
    }
}
