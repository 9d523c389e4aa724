#include "support/program.h"

#include <array>
#include <cstdio>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

Json Outcome::json() const {
    json_error_t problem;
    Json value(json_loads(out.c_str(), 0, &problem));
    EXPECT_TRUE(value) << problem.text << " in: " << out << err;
    return value;
}

pid_t ProgramFixture::start(const std::string &arguments, const std::string &prelude) {
    std::string script =
        "cd \"$1\"; exec >.out 2>.err; " + prelude + "\nexec " + launcher + " \"$0\" " + arguments;
    std::array<const char *, 6> argv = {"sh", "-c", script.c_str(), program, path(""), nullptr};
    pid_t process = 0;
    EXPECT_EQ(
        posix_spawnp(&process, "sh", nullptr, nullptr, const_cast<char **>(argv.data()), environ),
        0);
    return process;
}

Outcome ProgramFixture::wait_for(pid_t process) {
    int status = 0;
    waitpid(process, &status, 0);
    Outcome outcome = {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
                       read_bytes(path(".out")), read_bytes(path(".err"))};
    std::remove(path(".out"));
    std::remove(path(".err"));
    return outcome;
}

Outcome ProgramFixture::run(const std::string &arguments, const std::string &prelude) {
    return wait_for(start(arguments, prelude));
}
