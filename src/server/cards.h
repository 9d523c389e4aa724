// Levels in requests and in answers. An answer gives a level as a card: an object with the level,
// its verdict and perhaps its picture.
#pragma once

#include "api/levels.h"
#include "server/call.h"

/// Reads the input's "level", and fails at once if the domain is NULL. The level must be closed
/// whether or not this worked.
bool input_level(call *call, const mlqd_domain *domain, owned_level *level);

/// Returns a level's card, which has its picture if the input asks for "pictures".
json_t *level_card(call *call, const mlqd_domain *domain, const uint8_t *genome);

/// Adds the picture to a card if the input asks for it. It fails only if "pictures" is no boolean.
bool add_picture(call *call, json_t *card, const mlqd_domain *domain, const uint8_t *genome);

/// Returns a level's card with its "blame".
json_t *judged_card(call *call, const mlqd_domain *domain, const uint8_t *genome);
