// A game that is still being defined, by someone who may not name this machine's files.
#pragma once

#include "base/json.h"

/// Makes a domain from a definition or a legend, whose examples must all be rows.
mlqd_domain *domain_without_files(mlqd_context *context, const json_t *definition);

/// Returns the first contradiction among a domain's rules as a string, or JSON null.
json_t *contradiction_json(const mlqd_context *context, const mlqd_domain *domain);

/// Returns a definition with the file's levels as its "examples". It has the tiles of `domain`, or
/// if that is NULL those that the file shows.
json_t *definition_with_examples(mlqd_context *context, const mlqd_domain *domain,
                                 const char *path);
