// Runs the mlqd program as a user would.
#pragma once

#include "support/fixture.h"

#include <sys/types.h>

struct Outcome {
    int status; ///< The exit status, or minus the signal that killed it.
    std::string out;
    std::string err;

    /// Parses the whole of stdout.
    Json json() const;
};

class ProgramFixture : public Fixture {
  protected:
    /// Starts `mlqd ARGUMENTS` in the scratch folder, after any shell commands in `prelude`.
    pid_t start(const std::string &arguments, const std::string &prelude = "");
    Outcome wait_for(pid_t process);
    Outcome run(const std::string &arguments, const std::string &prelude = "");

    std::string launcher; ///< Goes before the program.
    const char *program = MLQD_PROGRAM;
};
