// What a call to sample asks for, checked and put in the sampler's and the search's terms.
#pragma once

#include "io/model_file.h"
#include "model/sampler.h"
#include "search/goal.h"

typedef struct request {
    const mlqd_domain *domain;
    const mlqd_sample_options *options;
    goal goal;
    float conditions[MLQD_MAX_FEATURES];
    bool has_draft;
    uint8_t draft[MAX_TEMPLATE_TILES]; ///< The level to vary, under the template's fixed tiles.
} request;

/// Checks the options that need no model.
bool check_sample_options(mlqd_context *context, const mlqd_sample_options *options);

/// Checks them all. The options must outlive the request, and the request its steering.
bool request_open(request *request, mlqd_context *context, const mlqd_model *model,
                  const mlqd_sample_options *options);
steering request_steering(const request *request);

/// For a request with a draft: the tiles that level number `item` keeps, among MLQD_ANY_TILE.
void request_fixed_tiles(const request *request, uint64_t item, uint8_t *fixed);

/// What a file records of how its levels were made.
json_t *request_json(const request *request, mlqd_precision precision, const mlqd_yield *yield);
