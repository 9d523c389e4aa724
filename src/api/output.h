// Where generated levels go: to a file, a callback, or both.
#pragma once

#include "io/level_files.h"

typedef struct level_output {
    level_writer *writer;
    mlqd_levels_fn *on_levels;
    void *user;
    const float *features; ///< Those of the next levels to be sent, or NULL.
} level_output;

/// Checks the count and the seed, and starts the file if the setup has a path. In a team, only
/// the leader has any output.
bool output_open(level_output *output, mlqd_context *context, const level_writer_setup *setup);

/// Sends levels to the output, which is the `user` of this mlqd_levels_fn.
bool output_levels(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count);

/// Copies levels to a buffer. The `user` of this mlqd_levels_fn points to the buffer's write
/// cursor.
bool append_levels(void *end, const mlqd_domain *domain, const uint8_t *levels, size_t count);

/// Completes the file if `ok`, recording the yield and the options in it. It frees `options`.
bool output_close(level_output *output, bool ok, const mlqd_yield *yield, json_t *options);
