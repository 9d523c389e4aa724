// Turns examples that lie in files into rows within a definition, so that whatever stores the
// definition needs none of those files.
#pragma once

#include "base/json.h"

/// Replaces each path among a definition's "examples" with the levels there. The paths start from
/// the folder of the file `beside`, or from the working folder if that is NULL.
bool inline_examples(mlqd_context *context, json_t *definition, const char *beside);

/// Returns a definition with no rules whose tiles are those of the levels in a file or folder.
json_t *definition_for_examples(mlqd_context *context, const char *path);

/// Returns a grid's kinds of tile as a definition would list them.
json_t *tiles_as_json(const mlqd_domain *domain);
