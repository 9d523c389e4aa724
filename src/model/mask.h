// Constrained decoding: before a token is drawn, those that would spoil the sequence are ruled out.
#pragma once

#include "domain/template.h"
#include "model/weights.h"

#include <math.h>

typedef struct token_mask {
    const grid_rules *rules;   ///< Or NULL. Tile i is the token at position i + 1.
    template_state *templates; ///< [maps]: each sequence so far.
    bool restart;              ///< The templates are not those of the position before.
    bool prefilled;            ///< Later tokens are there already, with TOKEN_MASK for a free one.
} token_mask;

/// Sets to minus infinity the logit of each token that one map may not have at `position`.
HOST_DEVICE void mask_logits(float *logits, int vocabulary, const token *sequence, int position,
                             const token_mask *mask, int map) {
    const grid_rules *rules = mask->rules;
    template_state *state = mask->templates + map;
    if (rules) {
        if (mask->restart) {
            template_clear(state, rules);
        }
        int end = mask->restart && mask->prefilled ? rules->tiles + 1 : position;
        for (int at = mask->restart ? 1 : position - 1; at < end; at++) {
            if (sequence[at] != TOKEN_MASK) {
                template_decide(state, rules, at - 1, sequence[at] - FIRST_SYMBOL_TOKEN);
            }
        }
    }
    if (mask->prefilled && sequence[position] != TOKEN_MASK) {
        for (int i = FIRST_SYMBOL_TOKEN; i < vocabulary; i++) {
            logits[i] = i == sequence[position] ? 0 : -INFINITY;
        }
    } else if (rules) {
        kind_set choices = template_choices(state, rules, position - 1);
        // Only rules that are not exact can leave none. The level is then lost, and is discarded
        // later.
        for (int i = FIRST_SYMBOL_TOKEN; choices && i < vocabulary; i++) {
            logits[i] = choices >> (i - FIRST_SYMBOL_TOKEN) & 1 ? logits[i] : -INFINITY;
        }
    }
}
