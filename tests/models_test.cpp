#include "support/program.h"

using ShippedModels = ProgramFixture;

TEST_F(ShippedModels, AreFoundByNameAndGiveMostlyFeasibleLevels) {
    for (std::string name : {"", "narrow", "conditional"}) {
        Outcome outcome = run("sample " + name + " --unconstrained --count 12 --device cpu --json");
        ASSERT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_GT(number_at(outcome.json().get(), "feasibility_ratio"), 0.5) << name;
    }
    write("narrow", "A file of that name comes first.");
    EXPECT_EQ(run("sample narrow").status, 1);
}

TEST_F(ShippedModels, TheConditionalOneServesTargetsAndHitsThemUnaided) {
    Outcome outcome =
        run("sample --target wall_ratio=0.1..0.2 --keep-infeasible -n 100 --device cpu --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_LT(number_at(outcome.json().get(), "off_target"), 25);
}
