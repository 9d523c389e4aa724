// What the front ends may do with an archive, beyond mlqd.h.
#pragma once

#include "base/json.h"

/// The way of offering alternatives that is used if a request names none.
#define DEFAULT_OFFER "corners"

enum { NO_CHOICE = -1 };

/// Returns a copy of the archive that has grown by so many evaluations, around the `chosen` cell
/// unless that is NO_CHOICE. A cancelled search still gives its copy, if that has any elite.
mlqd_archive *grow_copy(mlqd_context *context, const mlqd_archive *original, int chosen,
                        uint64_t evaluations);

/// Acts as mlqd_archive_offer, but never searches, so threads may share the archive.
int list_alternatives(mlqd_context *context, const mlqd_archive *archive, const char *method,
                      mlqd_elite *alternatives);

/// Returns the [low, high] on each axis from which UC-ME takes its parents, or else JSON null.
json_t *describe_window(const mlqd_archive *archive);

/// Returns an elite's cell, bins, fitness, objectives and features, by name.
json_t *describe_elite(const mlqd_archive *archive, const mlqd_elite *elite);
