// What long work writes when stderr is a log. The program's clock is support/ticking_clock.c.
#include "support/program.h"

#include <sstream>
#include <utility>

namespace {

class Progress : public ProgramFixture {
  protected:
    Progress() {
        program = MLQD_TICKING_PROGRAM;
    }

    // Expects a line at the first tick that is 30 seconds after the last, and returns the lines.
    std::vector<std::string> expect_steady_lines(const std::string &arguments) {
        Outcome outcome = run(arguments + " --device cpu --json");
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        outcome.json();
        EXPECT_EQ(outcome.err.find_first_of("\r\033"), std::string::npos);
        std::vector<std::string> lines;
        std::istringstream log(outcome.err);
        int ticks = -1; // The first reading only starts the clock.
        for (std::string line; std::getline(log, line);) {
            if (line == "<tick>") {
                EXPECT_LE(++ticks, 5) << "the log fell silent";
            } else if (testing::Value(line, testing::MatchesRegex(line_of_progress))) {
                EXPECT_EQ(std::exchange(ticks, 0), 5) << line;
                lines.push_back(line);
            }
        }
        return lines;
    }

    const std::string line_of_progress =
        R"([a-z]+( [0-9]+( of [0-9]+ \([0-9]+%\), [0-9]+/s, [0-9]+:[0-9]{2}:[0-9]{2} left)?)?)";
    const std::string train = "train " TEST_DATA "/format1/dataset.h5 -o model.h5 --dim 8 --ffn 8 "
                              "--learning-rate 1e-4 ";
};

} // namespace

TEST_F(Progress, ALogGetsAPlainLineEveryHalfMinute) {
    EXPECT_THAT(expect_steady_lines(train + "--batch 4 --max-maps 80"),
                testing::Contains(testing::MatchesRegex("training [0-9]+ of 80 .* left")));
}

// With one batch an epoch, training and validating take turns, and validating starts again from 0.
TEST_F(Progress, BriefStagesDoNotSilenceTheLog) {
    evolve("few.h5", 20);
    std::vector<std::string> lines = expect_steady_lines(
        "train few.h5 -o model.h5 --dim 8 --ffn 8 --learning-rate 1e-4 --epochs 20");
    EXPECT_THAT(lines, testing::Contains(testing::StartsWith("training")));
    EXPECT_THAT(lines, testing::Contains(testing::StartsWith("validating")));
}

TEST_F(Progress, QuietLeavesTheLogEmpty) {
    Outcome outcome = run(train + "--batch 4 --max-maps 80 --device cpu --quiet");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, testing::MatchesRegex("(<tick>\n)*"));
}
