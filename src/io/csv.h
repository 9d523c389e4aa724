// Writes tables of figures as CSV. Levels as CSV are in formats/csv_levels.c.
#pragma once

#include "base/context.h"

#include <jansson.h>

/// Writes a row for each object of a list, with the first one's keys as columns. Text that a
/// spreadsheet could take for a formula gets an apostrophe in front.
bool save_csv(mlqd_context *context, const char *path, const json_t *rows);
