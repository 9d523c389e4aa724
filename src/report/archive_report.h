#pragma once

#include "search/archive.h"

/// A page of the archive's figures, heat maps and a gallery.
bool write_archive_report(mlqd_context *context, const mlqd_archive *archive, const char *path);
