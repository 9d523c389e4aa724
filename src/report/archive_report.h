// The HTML report on an archive.
#pragma once

#include "base/context.h"

/// Writes a page with the archive's figures, a heat map of each over every pair of axes, and a
/// gallery of elites.
bool write_archive_report(mlqd_context *context, const mlqd_archive *archive, const char *path);
