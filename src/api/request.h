// What a call to sample asks for, checked and put in the sampler's and the search's terms.
#pragma once

#include "io/model_file.h"
#include "model/sampler.h"
#include "search/goal.h"

/// The default options hold these, which stand for the model's own. They are the doubles next to
/// the paper's values: a program that reads or scales the defaults still finds what it expects, and
/// one that sets 0.9 or 1 can be told from one that sets nothing.
#define DECODING_NOT_GIVEN                                                                         \
    ((decoding){nextafter(PAPER_DECODING.top_p, 0), nextafter(PAPER_DECODING.temperature, 0)})

/// Choosing a spread takes time that grows with the square of this.
enum { MAX_SPREAD = 10000 };

typedef struct request {
    const mlqd_domain *domain;
    const mlqd_sample_options *options;
    decoding decoding;
    bool is_grid_model;
    goal goal;
    float conditions[MLQD_MAX_FEATURES];
    bool has_template; ///< There is a template, a level to vary, or a border.
    /// The template's given tiles, and then as many tiles of the level to vary as fit with those.
    uint8_t template_tiles[MAX_TEMPLATE_TILES];
} request;

/// Checks the options that need no model.
bool check_sample_options(mlqd_context *context, const mlqd_sample_options *options);

/// Checks all the options. They must outlive the request, and the request must outlive its
/// steering.
bool request_open(request *request, mlqd_context *context, const mlqd_model *model,
                  const mlqd_sample_options *options);
steering request_steering(const request *request);

/// Writes the template for level number `item` and returns it, or returns NULL if there is none.
/// Each variation frees other tiles of its original.
const uint8_t *request_template(const request *request, uint64_t item, uint8_t *tiles);

/// Returns what a file records of how its levels were made.
json_t *request_json(const request *request, mlqd_precision precision, const mlqd_yield *yield);
