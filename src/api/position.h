// Where the tiles lie, as the JSON object of docs/metrics.md and as text for people.
#pragma once

#include "base/json.h"

#include <stdio.h>

/// Does the work of mlqd_eval and mlqd_position in one reading of the files. Either `metrics` or
/// `position` may be NULL. *position becomes NULL for levels that are no grids of tiles.
bool evaluate_files(mlqd_context *context, const char *levels_path, const char *train_path,
                    const mlqd_eval_options *options, mlqd_metrics *metrics, json_t **position);

/// Returns the position of `count` feasible levels and of `train_count` others, which may be 0.
json_t *position_json(mlqd_context *context, const mlqd_domain *domain, const uint8_t *levels,
                      size_t count, const uint8_t *train, size_t train_count);

/// Returns how dark a heat map draws one cell of a kind's entry: 0 if it never has the kind, 0.5 at
/// an even share, and 1 at twice that or more.
double heat_of(const json_t *entry, size_t cell);

/// Prints a heat map for each kind of tile, and the warnings. A NULL position prints nothing.
void print_position(FILE *stream, const json_t *position);
