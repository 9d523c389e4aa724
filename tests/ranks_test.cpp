// The program under mpirun, on this host alone, and under the variables that other launchers set.
#include "support/program.h"

#include <csignal>
#include <filesystem>
#include <thread>

namespace {

class Ranks : public ProgramFixture {
  protected:
    void SetUp() override {
#ifndef MLQD_MPIRUN
        const char *ci = getenv("CI");
        ASSERT_STRNE(ci, "true") << "CI must build with MPI";
        GTEST_SKIP() << "this build has no MPI";
#endif
    }

    void use_ranks([[maybe_unused]] int ranks) {
#ifdef MLQD_MPIRUN
        // Only the slow unwinder sees that a leak comes from Open MPI, which leaks.supp excuses.
        launcher = "env ASAN_OPTIONS=$ASAN_OPTIONS:fast_unwind_on_malloc=0 " MLQD_MPIRUN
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

    // Each rank runs these shell commands before it becomes the program.
    void prepare_each(const std::string &commands) {
        launcher += " sh -c '" + commands + R"(; exec "$0" "$@"')";
    }

    // The ranks keep mpirun's PMIx server, but are told of each other as srun's tasks are.
    void use_srun_with_pmix(const std::string &more_arguments = "") {
        use_ranks(2);
        prepare_each("export SLURM_STEP_NUM_TASKS=2 SLURM_LOCALID=$PMIX_RANK; unset "
                     "OMPI_COMM_WORLD_SIZE OMPI_COMM_WORLD_LOCAL_RANK OMPI_COMM_WORLD_LOCAL_SIZE; "
                     "set -- \"$@\" " +
                     more_arguments);
    }
};

class Launchers : public ProgramFixture {
  protected:
    Outcome evolve_under(const std::string &variables) {
        return run("evolve --count 10 -o data.h5", "export " + variables);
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
    prepare_each("echo $$ >rank$OMPI_COMM_WORLD_RANK");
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

TEST_F(Ranks, OnlyTheLeaderLogsProgress) {
    program = MLQD_TICKING_PROGRAM;
    use_ranks(2);
    prepare_each("exec 2>log$OMPI_COMM_WORLD_RANK");
    Outcome outcome = run("train " TEST_DATA "/format1/dataset.h5 -o model.h5 --dim 8 --ffn 8 "
                          "--batch 4 --max-maps 80 --device cpu");
    EXPECT_EQ(outcome.status, 0) << read_bytes(path("log0"));
    EXPECT_THAT(read_bytes(path("log0")), testing::ContainsRegex("\ntraining [0-9]+ of 80 "));
    EXPECT_THAT(read_bytes(path("log1")), testing::Not(testing::HasSubstr("training")));
}

TEST_F(Ranks, TasksOfSrunShareTheJobThroughPmix) {
    const std::string command = "evolve --islands 2 --count 500 --json -o ";
    ASSERT_EQ(run(command + "alone.h5").status, 0);
    use_srun_with_pmix();
    Outcome outcome = run(command + "shared.h5");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    outcome.json(); // A second rank that printed would spoil it.
    EXPECT_TRUE(read_bytes(path("shared.h5")) == read_bytes(path("alone.h5")));
}

TEST_F(Ranks, TasksOfSrunWithArgumentsOfTheirOwnAreNotJoined) {
    use_srun_with_pmix("-o $PMIX_RANK.h5");
    Outcome outcome = run("evolve --count 10");
    EXPECT_NE(outcome.status, 0);
    EXPECT_THAT(outcome.err, testing::ContainsRegex("arguments differ.*MLQD_ALONE=1"));
    EXPECT_THAT(files(), testing::IsEmpty());

    outcome = run("evolve --count 10", "export MLQD_ALONE=1");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(files(), testing::ElementsAre("0.h5", "1.h5"));
}

TEST_F(Launchers, RanksThatCannotBeJoinedAreRefusedBeforeAnythingIsWritten) {
    for (const char *variables : {
             "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0", // srun --mpi=none
             "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=4 PMI_RANK=3",         // srun --mpi=pmi2
             "PMI_SIZE=2 PMI_RANK=0 MPI_LOCALNRANKS=1",              // Hydra, on two hosts
             "PMI_SIZE=2 PMI_RANK=1 SLURM_STEP_NUM_TASKS=1",         // Hydra, through srun
             "PMI_ID=0 MPI_LOCALNRANKS=2",                           // Hydra with -pmi-port
         }) {
        Outcome outcome = evolve_under(variables);
        EXPECT_EQ(outcome.status, 1) << variables;
        EXPECT_THAT(outcome.err, testing::MatchesRegex("mlqd: [^\n]*Open MPI.*MLQD_ALONE=1\n"));
        EXPECT_THAT(files(), testing::IsEmpty()) << variables;
    }
}

TEST_F(Launchers, WhatOnlyPrintsNeedsNoTeam) {
    for (const char *arguments :
         {"--version", "sample --help", "info " TEST_DATA "/format1/dataset.h5"}) {
        EXPECT_EQ(run(arguments, "export SLURM_STEP_NUM_TASKS=4").status, 0) << arguments;
    }
}

TEST_F(Launchers, AProcessOnItsOwnWorks) {
    for (const char *variables : {
             "SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_LOCALID=0",     // A batch script
             "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=1",             // The shell of salloc
             "SLURM_NTASKS=1 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0", // srun -n 1 --mpi=pmix
             "PMI_SIZE=1 PMI_RANK=0 SLURM_STEP_NUM_TASKS=2",      // Hydra, through srun
             "OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=2",     // mpirun, through srun
             "SLURM_STEP_NUM_TASKS=4 PMIX_RANK=3 MLQD_ALONE=1",
         }) {
        Outcome outcome = evolve_under(variables);
        EXPECT_EQ(outcome.status, 0) << variables << ": " << outcome.err;
        EXPECT_EQ(load(path("data.h5")).size(), 10U);
        std::filesystem::remove(path("data.h5"));
    }
}
