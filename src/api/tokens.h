// Converts between a domain's levels and the model's sequences. A sequence is TOKEN_START and then
// a token for each of the level's symbols.
#pragma once

#include "domain/domain.h"
#include "model/weights.h"

void level_to_tokens(const mlqd_domain *domain, const uint8_t *level, token *sequence);

void tokens_to_level(const mlqd_domain *domain, const token *sequence, uint8_t *level);
