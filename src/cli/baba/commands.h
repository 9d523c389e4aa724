// The commands for Baba levels.
#pragma once

#include "cli/shared_options.h"

extern const command solve_command, imitate_command, mechanics_command;
#define BABA_COMMANDS &solve_command, &imitate_command, &mechanics_command

/// Makes cli->domain Baba's if --domain was not given, and fails if it names another kind.
bool default_to_baba(cli *cli);
