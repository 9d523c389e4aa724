// Makes a domain from a user's files: from a definition, from a legend of the Video Game Level
// Corpus, or from a census of the tiles that some levels use.
#pragma once

#include "io/legend.h"

/// Takes over a definition or a legend of the Video Game Level Corpus, or NULL, and returns it as a
/// definition.
json_t *as_definition(json_t *json);

/// Replaces the key "extends", which names a shipped definition, with any of that one's keys that
/// are missing.
bool extend_definition(mlqd_context *context, json_t *definition);

/// Works as domain_from_json does, but first extends the definition and reads its examples. `path`
/// is the file that it came from, and `examples` replaces its own. Either may be NULL.
mlqd_domain *domain_with_files(mlqd_context *context, json_t *definition, const char *path,
                               const char *examples);

/// Does that for a file that holds a definition or a legend.
mlqd_domain *load_domain(mlqd_context *context, const char *path, const char *examples);

/// Returns whether a JSON file looks like a legend or a definition of tiles, and so is not levels.
/// It never sets an error.
bool is_domain_file(const mlqd_context *context, const char *path);

/// Returns whether the census met any glyph other than a digit. Digits count as numbers.
bool census_has_glyphs(const census *census);
/// Returns how often a tile's number was met, either as a number or as a digit in text.
uint64_t census_of_id(const census *census, int id);

/// Makes a domain with no constraints and no set size, whose tiles are those that the census met.
mlqd_domain *domain_from_census(mlqd_context *context, const census *census);
