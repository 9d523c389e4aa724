// Where generated levels go: to a file, a callback, or both.
#pragma once

#include "io/level_files.h"

typedef struct level_output {
    level_writer *writer;
    mlqd_levels_fn *on_levels;
    void *user;
} level_output;

/// Checks the count and the seed, and starts the file if the setup has a path. In a team, only
/// the leader has any output.
bool output_open(level_output *output, mlqd_context *context, const level_writer_setup *setup);

/// An mlqd_levels_fn whose `user` is the output.
bool output_levels(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count);

/// An mlqd_levels_fn that copies to where *end points, and moves that on.
bool append_levels(void *end, const mlqd_domain *domain, const uint8_t *levels, size_t count);

/// Completes the file if `ok`, with the yield and the options, which it takes over.
bool output_close(level_output *output, bool ok, const mlqd_yield *yield, json_t *options);
