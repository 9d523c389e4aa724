#include "api/tokens.h"

#include <assert.h>

void level_to_tokens(const mlqd_domain *domain, const uint8_t *level, token *sequence) {
    sequence[0] = TOKEN_START;
    domain->ops->to_symbols(domain, level, sequence + 1);
    for (int i = 1; i <= domain->symbol_count; i++) {
        sequence[i] += FIRST_SYMBOL_TOKEN;
    }
}

void tokens_to_level(const mlqd_domain *domain, const token *sequence, uint8_t *level) {
    assert(domain->symbol_count < MAX_POSITIONS);
    uint16_t symbols[MAX_POSITIONS];
    for (int i = 0; i < domain->symbol_count; i++) {
        symbols[i] = sequence[1 + i] - FIRST_SYMBOL_TOKEN;
    }
    domain->ops->from_symbols(domain, symbols, level);
}
