// `study --mode users`.
#pragma once

#include "cli/run_setup.h"
#include "study/users.h"

typedef struct user_study_setup {
    int selections;
    int evaluations;
    text_list methods;
} user_study_setup;

enum { USER_OPTION_COUNT = 4 };

/// Also sets the defaults.
void user_study_options(cli_option table[USER_OPTION_COUNT], user_study_setup *setup);

bool run_user_study(cli *cli, const user_study_setup *setup, const run_setup *run, int runs);
