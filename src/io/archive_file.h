// Saves and loads an archive as HDF5, and lists its elites as a table. A loaded archive carries on
// exactly as the saved one would have, so its rows keep their order. Loading checks every cell and
// genome, because the search trusts them.
#pragma once

#include "search/archive.h"

bool save_archive(mlqd_context *context, const mlqd_archive *archive, const char *path);
mlqd_archive *load_archive(mlqd_context *context, const char *path);

/// Returns whether the file is HDF5 and is stamped as an archive. It never sets an error.
bool is_archive_file(const mlqd_context *context, const char *path);

/// Returns an object with an elite's cell, bins, fitness, objectives and features, and any numbers
/// at the top level of its codec's JSON.
json_t *elite_figures(const mlqd_archive *archive, const mlqd_archive_summary *summary,
                      const mlqd_elite *elite);

/// Writes a CSV file with a row of elite_figures for each elite. An empty archive is an error.
bool save_archive_table(mlqd_context *context, const mlqd_archive *archive, const char *path);
