// A request to start, resume or steer the search of an archive that lives in a file.
#pragma once

#include "api/archives.h"

enum { EVALUATIONS_NOT_GIVEN = -1 };

typedef struct illumination_request {
    mlqd_archive_options archive;
    mlqd_illuminate_options run; ///< Its path is the archive's, and its evaluations are ignored.
    int evaluations;             ///< The total to reach, or after a choice those to add.
    bool resumes;                ///< A choice implies this.
    int chosen;                  ///< A cell, or NO_CHOICE.
    const char *offer;
    const char *definition_path;   ///< The domain's own file, which no result may replace.
    const char *alternatives_path; ///< This and the paths below are NULL where nothing is wanted.
    const char *report_path;
    const char *csv_path;
    const char *history_path;
} illumination_request;

illumination_request default_illumination_request(void);

/// Makes or reads the archive, and finds every mistake that it can before the search starts. The
/// context's domain is the one that the request names, or NULL.
mlqd_archive *open_requested_archive(mlqd_context *context, const illumination_request *request);

/// Searches as the request says, and writes its table and its history. For UC-ME it also offers
/// alternatives and sets *offered to their number, which is otherwise 0.
bool run_illumination(mlqd_context *context, const illumination_request *request,
                      mlqd_archive *archive, mlqd_elite alternatives[MLQD_ALTERNATIVES],
                      int *offered);
