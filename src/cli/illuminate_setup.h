// What `illuminate` is asked to do.
#pragma once

#include "cli/shared_options.h"
#include "cli/targets.h"
#include "search/archive.h"

#define EVALUATIONS_NOT_GIVEN UINT64_MAX

typedef struct illuminate_setup {
    mlqd_archive_options archive;
    mlqd_illuminate_options run;
    mlqd_axis axes[MAX_REPEATS];
    char names[MAX_REPEATS][FEATURE_NAME_CAPACITY];
    text_list objectives;
    int side;
    uint64_t evaluations;
    bool continues; ///< The archive is read, not made.
    int chosen;     ///< A cell, or NO_CELL.
    const char *offer;
    const char *alternatives_path;
    const char *report_path;
    const char *csv_path;
    const char *history_path;
} illuminate_setup;

/// Finds every mistake that it can before the search starts.
bool read_illuminate_setup(cli *cli, illuminate_setup *setup);

/// Fails if an option contradicts the archive that is continued.
bool check_agrees(cli *cli, const illuminate_setup *setup, const mlqd_archive *archive);

/// Fails if there are options for UC-ME, or for files, that this archive cannot serve.
bool check_can_serve(cli *cli, const illuminate_setup *setup, const mlqd_archive *archive);
