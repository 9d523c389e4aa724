// The program under mpirun, on this host alone.
#include "support/program.h"

namespace {

class Ranks : public ProgramFixture {
  protected:
    void SetUp() override {
#ifndef MLQD_MPIRUN
        GTEST_SKIP() << "this build has no MPI";
#endif
    }

    Outcome run_on(int ranks, const std::string &arguments) {
#ifdef MLQD_MPIRUN
        launcher = MLQD_MPIRUN
                   " --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader -n " +
                   std::to_string(ranks);
#endif
        Outcome outcome = run(arguments + " --device cpu --json");
        EXPECT_EQ(outcome.status, 0) << ranks << " ranks: " << outcome.err;
        return outcome;
    }
};

} // namespace

TEST_F(Ranks, EvolveAndSampleWriteTheSameFileOnAnyNumber) {
    for (std::string command :
         {"evolve --islands 4 --count 9001", "sample " TEST_DATA "/format1/model.h5 --count 50"}) {
        ASSERT_EQ(run(command + " --device cpu -o alone.h5").status, 0);
        for (int ranks : {2, 3}) {
            run_on(ranks, command + " -o shared.h5").json();
            EXPECT_TRUE(read_bytes(path("shared.h5")) == read_bytes(path("alone.h5"))) << command;
        }
        launcher = "";
    }
}

TEST_F(Ranks, TrainingMatchesWithinRounding) {
    const std::string train = "train " TEST_DATA "/format1/dataset.h5 -o model.h5 --dim 8 --ffn 8 "
                              "--max-maps 322 --precision fp32 --checkpoint-every 0.01";
    double alone = number_at(run_on(1, train).json().get(), "test_loss");
    EXPECT_NEAR(number_at(run_on(3, train).json().get(), "test_loss"), alone, 1e-5);
    EXPECT_THAT(files(), testing::ElementsAre("model.h5"));
}

TEST_F(Ranks, AStudySharesOutItsTrials) {
    Json summary = run_on(2, "study --mode search --count 300 --reruns 1 --runs 1").json();
    const json_t *trials = json_object_get(summary.get(), "trials");
    ASSERT_EQ(json_array_size(trials), 3U);
    EXPECT_GT(number_at(json_array_get(trials, 1), "data_uniformity"), 0);
}
