// Levels as the Keke AI Competition writes them: {"id", "name", "author", "ascii", "solution"}.
#pragma once

#include "domain/domain.h"

/// The definition of the levels in such a file that names none.
#define KEKE_DOMAIN "{\"name\": \"baba\"}"

/// Whether a level of a JSON file is such an entry.
bool is_keke_entry(const json_t *level);

/// An entry's rows as a list of strings, with dots for spaces.
json_t *keke_rows(const json_t *entry);

/// It keeps what else `original` holds, which may be NULL. With no `moves`, the solution is the
/// original's, or else the domain's.
json_t *keke_entry(const mlqd_domain *domain, const uint8_t *level, const json_t *original,
                   const char *moves);
