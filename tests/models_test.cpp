#include "support/program.h"

using ShippedModels = ProgramFixture;

TEST_F(ShippedModels, AreFoundByNameAndGiveMostlyFeasibleLevels) {
    for (std::string name : {"", "narrow"}) {
        Outcome outcome = run("sample " + name + " --count 12 --device cpu --json");
        ASSERT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_GT(number_at(outcome.json().get(), "feasibility_ratio"), 0.5) << name;
    }
    write("narrow", "A file of that name comes first.");
    EXPECT_EQ(run("sample narrow").status, 1);
}
