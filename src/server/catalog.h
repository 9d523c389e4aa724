// The domains and models on offer. Entries are only ever added, by one thread at a time, and each
// is whole before it is counted, so they can be read without a lock.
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
    char *file;               ///< The bytes of a model that was trained here, and otherwise NULL.
    size_t file_size;
    sampler_slot slots[MAX_JOBS];
} known_model;

typedef struct catalog {
    known_domain domains[MAX_DOMAINS]; ///< The first is the default domain.
    atomic_int domain_count;
    known_model models[MAX_MODELS];
    atomic_int model_count;
    atomic_bool is_training; ///< Once the server listens, only the request that set this may add.
} catalog;

/// Adds a copy of the domain, unless the catalog has an equal one, and returns its entry.
const known_domain *catalog_add_domain(catalog *catalog, mlqd_context *context,
                                       const mlqd_domain *domain);
/// Loads a model under the context's domain, adds it, and returns the entry of its domain.
const known_domain *catalog_add_model(catalog *catalog, mlqd_context *context, const char *path,
                                      bool is_shipped);
/// Acts as catalog_add_model for a file that is about to be deleted, and keeps its bytes.
const known_model *catalog_add_trained(catalog *catalog, mlqd_context *context, const char *path);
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
