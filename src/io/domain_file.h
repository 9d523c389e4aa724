// Domains from users' files: a definition, a legend of the Video Game Level Corpus, or a census.
#pragma once

#include "io/legend.h"

/// As domain_from_json, but "extends" may name a shipped definition to take missing keys from.
mlqd_domain *domain_as_extended(mlqd_context *context, json_t *definition);

/// Reads a file that holds a definition or such a legend.
mlqd_domain *load_domain(mlqd_context *context, const char *path);

/// Whether a file looks like one that load_domain is for. It sets no error.
bool is_domain_file(const mlqd_context *context, const char *path);

/// Other than digits, which count as numbers.
bool census_has_glyphs(const census *census);
uint64_t census_of_id(const census *census, int id);

/// A domain of any size and with no constraints, whose tiles are those that were met.
mlqd_domain *domain_from_census(mlqd_context *context, const census *census);
