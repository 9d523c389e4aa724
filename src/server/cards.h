// Levels on their way in and out of requests.
#pragma once

#include "io/level_reader.h"
#include "server/call.h"

/// It has a domain of its own, since its size may be its own.
typedef struct held_level {
    mlqd_domain *domain;
    uint8_t *genome;
} held_level;

/// Reads a level as it stands in a .json file, under the reader's context, domain and rules.
/// Release it whether or not this worked.
bool hold_level(held_level *held, level_reader reader, json_t *value, const char *place);
/// The same for the input's "level". A Baba level may have any size.
bool hold_input_level(held_level *held, call *call, const mlqd_domain *domain);
size_rule sizes_for(const mlqd_domain *domain);
void release_level(held_level *held);

/// A grid's rows, or else what the domain's codec gives.
json_t *level_value(const mlqd_domain *domain, const uint8_t *genome);

/// The level with its verdict, and with its picture if the input asks for "pictures".
json_t *level_card(call *call, const mlqd_domain *domain, const uint8_t *genome);

/// Adds that picture to a card. It fails only if "pictures" is no boolean.
bool add_picture(call *call, json_t *card, const mlqd_domain *domain, const uint8_t *genome);
