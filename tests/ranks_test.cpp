// The program under mpirun, on this host alone.
#include "support/program.h"

#include <csignal>
#include <filesystem>
#include <thread>

namespace {

class Ranks : public ProgramFixture {
  protected:
    void SetUp() override {
#ifndef MLQD_MPIRUN
        GTEST_SKIP() << "this build has no MPI";
#endif
    }

    void use_ranks([[maybe_unused]] int ranks) {
#ifdef MLQD_MPIRUN
        launcher = MLQD_MPIRUN
                   " --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader -n " +
                   std::to_string(ranks);
#endif
    }

    Outcome run_on(int ranks, const std::string &arguments) {
        use_ranks(ranks);
        Outcome outcome = run(arguments + " --device cpu --json");
        EXPECT_EQ(outcome.status, 0) << ranks << " ranks: " << outcome.err;
        return outcome;
    }
};

} // namespace

TEST_F(Ranks, EvolveAndSampleWriteTheSameFileOnAnyNumber) {
    for (std::string command :
         {"evolve --islands 4 --count 9001",
          "sample " TEST_DATA
          "/format1/model.h5 --count 50 --unique --target diameter=0.5 --polish 1"}) {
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

TEST_F(Ranks, AKilledRankLeavesTheOldModelAndASoundCheckpoint) {
    write("model.h5", "precious");
    use_ranks(2);
    launcher += R"( sh -c 'echo $$ >rank$OMPI_COMM_WORLD_RANK; exec "$0" "$@"')";
    pid_t job =
        start("train " TEST_DATA "/format1/dataset.h5 -o model.h5 --dim 8 --ffn 8 "
              "--batch 2 --epochs 100000 --learning-rate 1e-7 --checkpoint-every 0 --device cpu");
    const char *checkpoint = path("model.h5.checkpoint");
    for (int tries = 0; tries < 6000 && !std::filesystem::exists(checkpoint); tries++) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    kill(std::stoi(read_bytes(path("rank1"))), SIGKILL);
    EXPECT_NE(wait_for(job).status, 0);
    EXPECT_EQ(read_bytes(path("model.h5")), "precious");
    EXPECT_NE(Model(mlqd_model_load(context, checkpoint)), nullptr) << error();
}

TEST_F(Ranks, AStudySharesOutItsTrials) {
    Json summary = run_on(2, "study --mode search --count 300 --reruns 1 --runs 1").json();
    const json_t *trials = json_object_get(summary.get(), "trials");
    ASSERT_EQ(json_array_size(trials), 3U);
    EXPECT_GT(number_at(json_array_get(trials, 1), "data_uniformity"), 0);
}
