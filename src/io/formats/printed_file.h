// The writer of every format that is printed as text, a level after another.
#pragma once

#include "base/atomic_file.h"
#include "io/level_format.h"

#include <stdio.h>

typedef struct printed_file printed_file;

/// `begin` and `end` may be NULL. A failure of the stream need not be checked.
typedef struct print_style {
    bool (*begin)(printed_file *file);
    bool (*level)(printed_file *file, const mlqd_domain *domain, const uint8_t *level);
    void (*end)(printed_file *file);
} print_style;

struct printed_file {
    level_writer base;
    const print_style *style;
    level_writer_setup setup;
    mlqd_context *context;
    atomic_file output;
    FILE *stream;
    size_t printed;                ///< Levels before the current one.
    const json_t *entry;           ///< The batch's.
    size_t bytes;                  ///< Of those, where a format counts them.
    char text[2 * MAX_GRID_TILES]; ///< Scratch for a level's text.
};

level_writer *create_printed_file(mlqd_context *context, const level_writer_setup *setup,
                                  const print_style *style);

/// Prints tile numbers plus `offset`, with `row_end` between rows.
void print_ids(FILE *stream, const mlqd_domain *domain, const uint8_t *level, int offset,
               const char *between, const char *row_end);
