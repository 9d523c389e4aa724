// The --target option: NAME=VALUE or NAME=LOW..HIGH, any number of times.
#pragma once

#include "cli/options.h"

enum { FEATURE_NAME_CAPACITY = 65 };

typedef struct target_list {
    text_list given;
    double tolerance;
    char names[MAX_REPEATS][FEATURE_NAME_CAPACITY];
    mlqd_target targets[MAX_REPEATS];
} target_list;

cli_option target_option(target_list *list, const char *help);
/// Makes the --tolerance option, and sets the list's tolerance to the default.
cli_option tolerance_option(target_list *list);

/// Fills `targets` from what was given. The library checks the names and the values.
bool parse_targets(cli *cli, target_list *list);

/// Parses VALUE, which gets the tolerance, or LOW..HIGH, of which one end may be left out.
bool parse_range(const char *given, double tolerance, mlqd_target *target);
