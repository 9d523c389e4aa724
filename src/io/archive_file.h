// Archives as HDF5, and their elites as a table.
#pragma once

#include "search/archive.h"

bool save_archive(mlqd_context *context, const mlqd_archive *archive, const char *path);
mlqd_archive *load_archive(mlqd_context *context, const char *path);

/// It sets no error.
bool is_archive_file(const mlqd_context *context, const char *path);

/// An elite's cell, bins, fitness, objectives and features, and the numbers of its domain's codec.
json_t *elite_figures(const mlqd_archive *archive, const mlqd_archive_summary *summary,
                      const mlqd_elite *elite);

/// CSV, with those figures for each elite.
bool save_archive_table(mlqd_context *context, const mlqd_archive *archive, const char *path);
