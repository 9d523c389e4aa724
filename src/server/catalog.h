// The domains and models on offer. Once the server listens, only the samplers change.
#pragma once

#include "server/ids.h"
#include "server/jobs.h"

#include <stdatomic.h>

enum { MAX_DOMAINS = 256, MAX_MODELS = 64 };

typedef struct known_domain {
    char id[ID_CAPACITY];
    mlqd_domain *domain;
} known_domain;

/// A slot's sampler is made at its first use, and serves one request at a time.
typedef struct sampler_slot {
    atomic_bool is_busy;
    mlqd_context context;
    mlqd_sampler *sampler;
} sampler_slot;

typedef struct known_model {
    char id[ID_CAPACITY];
    mlqd_model *model;
    const known_domain *home; ///< The domain of its levels.
    char *shipped_path;       ///< NULL for a model of the user's own.
    sampler_slot slots[MAX_JOBS];
} known_model;

typedef struct catalog {
    known_domain domains[MAX_DOMAINS]; ///< The first is the default domain.
    int domain_count;
    known_model models[MAX_MODELS];
    int model_count;
} catalog;

/// Adds a copy of the domain, unless the catalog has an equal one, and returns its entry.
const known_domain *catalog_add_domain(catalog *catalog, mlqd_context *context,
                                       const mlqd_domain *domain);
/// Loads a model under the context's domain, adds it, and returns the entry of its domain.
const known_domain *catalog_add_model(catalog *catalog, mlqd_context *context, const char *path,
                                      bool is_shipped);
void catalog_close(catalog *catalog);

/// These four return NULL, and set no error, if the catalog has no such entry.
const known_domain *domain_with_id(const catalog *catalog, const char *id);
const known_domain *domain_defined_as(const catalog *catalog, const char *definition);
known_model *model_with_id(catalog *catalog, const char *id);
/// Finds a domain's copy of a shipped model, or with a NULL path the first of the user's models.
known_model *model_of_domain(catalog *catalog, const known_domain *home, const char *shipped_path);

/// Acts as mlqd_sample, but keeps its samplers between calls. Every job may call it at once.
bool sample_known_model(known_model *known, mlqd_context *context,
                        const mlqd_sample_options *options, mlqd_yield *yield);
