// What a study is asked to do: its presets, and the rules for carrying on in a folder.
#pragma once

#include "study/study.h"

enum { MODE_NOT_GIVEN = -1 };

typedef struct study_request {
    mlqd_run_options pipeline;
    int runs;
    int mode; ///< A study_mode, or MODE_NOT_GIVEN.
    int side;
    int selections; ///< This and the members below are for STUDY_USERS.
    int evaluations;
    const char *const *offers;
    int offer_count;
} study_request;

study_request default_study_request(void);

/// Acts as mlqd_apply_preset, but a study's small preset is smaller, and it also sets the runs.
bool apply_study_preset(mlqd_context *context, const char *preset, study_request *request);

/// Returns the mode that was given, or else the one that suits the domain, which may be NULL.
study_mode study_mode_for(const study_request *request, const mlqd_domain *domain);

/// Checks the request, and saves its `settings` at `path`. They are its options by name, and must
/// agree with the `stored` ones, if there are any, on all that a finished trial depends on. A NULL
/// *domain becomes the stored one. STUDY_USERS keeps its own settings, and does not need this.
bool begin_study(mlqd_context *context, study_request *request, mlqd_domain **domain,
                 const char *path, json_t *stored, json_t *settings);

/// Does the trials that the folder lacks, writes the results and returns their summary. It returns
/// NULL on failure. A NULL *domain becomes the mode's default.
json_t *conduct_study(mlqd_context *context, const study_request *request, mlqd_domain **domain);
