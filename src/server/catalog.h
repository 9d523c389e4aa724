// The domains and models on offer. Once the server listens, only the samplers change.
#pragma once

#include "domain/domain.h"
#include "server/ids.h"
#include "server/jobs.h"

#include <stdatomic.h>

enum { MAX_DOMAINS = 256, MAX_MODELS = 64 };

typedef struct known_domain {
    char id[ID_CAPACITY];
    mlqd_domain *domain;
} known_domain;

/// It is made at its first use, and serves one request at a time.
typedef struct sampler_slot {
    atomic_bool is_busy;
    mlqd_context context;
    mlqd_sampler *sampler;
} sampler_slot;

typedef struct known_model {
    char id[ID_CAPACITY];
    mlqd_model *model;
    const known_domain *home;
    bool is_shipped;
    sampler_slot slots[MAX_JOBS];
} known_model;

typedef struct catalog {
    known_domain domains[MAX_DOMAINS];
    int domain_count;
    known_model models[MAX_MODELS];
    int model_count;
} catalog;

/// Copies the domain, unless it has an equal one.
const known_domain *catalog_add_domain(catalog *catalog, mlqd_context *context,
                                       const mlqd_domain *domain);
/// Returns the model's domain.
const known_domain *catalog_add_model(catalog *catalog, mlqd_context *context, const char *path,
                                      bool is_shipped);
void catalog_close(catalog *catalog);

/// Each gives NULL if there is none.
const known_domain *domain_with_id(const catalog *catalog, const char *id);
const known_domain *domain_defined_as(const catalog *catalog, const char *definition);
known_model *model_with_id(catalog *catalog, const char *id);

/// As mlqd_sample, for any number of jobs at once.
bool sample_known_model(known_model *known, mlqd_context *context,
                        const mlqd_sample_options *options, mlqd_yield *yield);
