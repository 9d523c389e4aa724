#include "support/fixture.h"

extern "C" {
#include "search/axis_archive.h"
#include "search/rounds.h"
#include "search/search.h"
}

#include <atomic>
#include <map>
#include <thread>

namespace {

using FiCpa = Fixture;

// A one-byte domain that counts what the search asks of it. Mutation adds one, and the first
// generation of offspring is infeasible.
struct Spy : mlqd_domain {
    mutable std::atomic<int> randomized, checked, feasible, evaluated, from_infeasible, mutated;
};

const Spy &spy(const mlqd_domain *domain) {
    return *static_cast<const Spy *>(domain);
}

domain_ops spy_ops() {
    domain_ops ops{};
    ops.randomize = [](const mlqd_domain *domain, uint8_t *genome, random_stream *) {
        spy(domain).randomized++;
        *genome = 0;
    };
    ops.mutate = [](const mlqd_domain *domain, uint8_t *genome, random_stream *) {
        spy(domain).mutated++;
        spy(domain).from_infeasible += *genome;
        *genome ^= 1;
    };
    ops.feasibility = [](const mlqd_domain *domain, const uint8_t *genome) {
        spy(domain).checked++;
        spy(domain).feasible += *genome == 0;
        return *genome ? 0.5 : 1.0;
    };
    ops.feature = [](const mlqd_domain *domain, const uint8_t *, int) {
        spy(domain).evaluated++;
        return 1.0;
    };
    return ops;
}

} // namespace

TEST_F(FiCpa, FollowsThePapersProcedure) {
    domain_ops ops = spy_ops();
    Spy domain{};
    domain.ops = &ops;
    domain.genome_size = 1;
    domain.feature_count = 16;
    Levels recorded;
    search_job job = {&domain, 0, 20000, collect_levels, &recorded};
    mlqd_yield yield{};
    ASSERT_TRUE(fi_cpa(context, &job, &yield));

    EXPECT_EQ(domain.randomized, 1105);
    EXPECT_EQ(domain.checked, domain.randomized + domain.mutated);
    EXPECT_EQ(domain.evaluated, domain.feasible) << "one feature for each feasible offspring";
    // The first batch of offspring finds the infeasible side empty; then the sides alternate.
    EXPECT_EQ(2 * domain.from_infeasible, domain.mutated - 512);
    EXPECT_EQ(recorded, Levels(20000, Level{0}));
    EXPECT_EQ(yield.generated, 1105 + 512 + 2 * (20000 - 1105) - 1);
}

TEST_F(FiCpa, IsAsFeasibleAsInThePaper) {
    mlqd_evolve_options options = mlqd_default_evolve_options();
    mlqd_yield yield;
    ASSERT_TRUE(mlqd_evolve(context, sketch().get(), &options, &yield));
    EXPECT_EQ(yield.feasible, 1000000U);
    EXPECT_NEAR(1e6 / static_cast<double>(yield.generated), 0.395, 0.015);
}

TEST_F(FiCpa, DependsOnTheSeedAndNotOnTheThreads) {
    for (int side : {8, 11}) {
        mlqd_set_threads(context, 1);
        Levels alone = evolve("alone.h5", 6000, 1, side);
        mlqd_set_threads(context, 3);
        EXPECT_EQ(evolve("shared.h5", 6000, 1, side), alone);
        EXPECT_TRUE(read_bytes(path("alone.h5")) == read_bytes(path("shared.h5")));
        EXPECT_EQ(evolve("", 2000, 1, side), Levels(alone.begin(), alone.begin() + 2000));
        EXPECT_NE(evolve("", 6000, 2, side), alone);
        Domain domain = sketch(side);
        for (const Level &level : alone) {
            ASSERT_TRUE(domain_feasible(domain.get(), level.data()));
        }
    }
}

// The table without its group entries breeds and measures one map at a time.
TEST_F(FiCpa, GroupEntriesChangeNothingOnAnyInstructionSet) {
    Domain plain = sketch();
    domain_ops ops = *plain->ops;
    ops.mutate_group = nullptr;
    ops.feasibility_group = nullptr;
    ops.features_group = nullptr;
    plain->ops = &ops;
    plain->group_size = 0;
    Levels expected;
    search_job job = {plain.get(), 5, 20000, collect_levels, &expected};
    mlqd_yield yield{};
    ASSERT_TRUE(fi_cpa(context, &job, &yield));
    for (int isa = ISA_PORTABLE; isa <= best_instruction_set(); isa++) {
        context->isa = static_cast<instruction_set>(isa);
        EXPECT_TRUE(evolve("", job.count, job.seed) == expected) << isa;
    }
}

// HDF5 verifies the checksums as it reads. Chunks here are odd, even, partial and whole.
TEST_F(FiCpa, FilesHoldWhatWasRecorded) {
    for (auto [count, side] : {std::pair{1, 7}, {171, 7}, {128, 8}, {8192, 8}, {5400, 7}}) {
        Levels levels = evolve("data.h5", count, 3, side);
        EXPECT_TRUE(load(path("data.h5")) == levels) << error();
    }
}

TEST_F(FiCpa, ASeedKeepsItsMeaning) {
    Levels levels = evolve("", 20000);
    EXPECT_EQ(
        levels.back(),
        level_from("..#.R.## ...#...# #...R..R .#...#.R ..#..B.B #.....## ...#.... .R....R."));
}

TEST_F(FiCpa, CallsBackOnTheCallingThreadAndStopsWhenTold) {
    struct Listener {
        std::thread::id caller = std::this_thread::get_id();
        int calls = 0;
    } listener;
    mlqd_evolve_options options = mlqd_default_evolve_options();
    options.user = &listener;
    options.on_levels = [](void *user, const mlqd_domain *, const uint8_t *, size_t) {
        auto *own = static_cast<Listener *>(user);
        EXPECT_EQ(std::this_thread::get_id(), own->caller);
        return ++own->calls < 3;
    };
    mlqd_set_threads(context, 4);
    mlqd_yield yield;
    EXPECT_FALSE(mlqd_evolve(context, sketch().get(), &options, &yield));
    EXPECT_EQ(mlqd_error_status(context), MLQD_CANCELLED);
    EXPECT_EQ(listener.calls, 3);
    EXPECT_LT(yield.feasible, 100000U);
}

TEST(Rounds, EachTaskRunsOnceWithinItsRound) {
    struct Tally {
        int rounds = 0;
        std::vector<int> runs;
    } tally;
    round_plan plan = {
        &tally,
        [](void *user) {
            auto *own = static_cast<Tally *>(user);
            own->runs.assign(own->rounds < 2000 ? 1 + own->rounds % 9 : 0, 0);
            return static_cast<int>(own->runs.size());
        },
        [](void *user, int index) {
            static_cast<Tally *>(user)->runs.at(index)++;
            if (static_cast<Tally *>(user)->rounds % 100 == 0) {
                std::this_thread::sleep_for(std::chrono::microseconds(300));
            }
        },
        [](void *user) {
            auto *own = static_cast<Tally *>(user);
            EXPECT_THAT(own->runs, testing::Each(1));
            own->rounds++;
        },
        [](void *) { return false; },
    };
    EXPECT_FALSE(run_rounds(&plan, 5));
    EXPECT_EQ(tally.rounds, 2000);
}

TEST_F(FiCpa, ArchivesReplaceAndPickByAxisThenBin) {
    EXPECT_EQ(axis_bin(0), 0);
    EXPECT_EQ(axis_bin(0.5), 32);
    EXPECT_EQ(axis_bin(1), 64);
    axis_archive archive;
    ASSERT_TRUE(axis_archive_open(&archive, context, 16, 1));
    for (auto [axis, bin, genome] :
         {std::tuple{3, 0, uint8_t{9}}, {3, 0, 1}, {15, 5, 2}, {15, 64, 3}}) {
        axis_archive_stage(&archive, axis, bin, &genome);
        axis_archive_commit(&archive);
    }
    random_stream random = random_open(0, RANDOM_SEARCH, 0);
    std::map<int, int> picks;
    for (int i = 0; i < 8000; i++) {
        picks[*axis_archive_pick(&archive, random_word(&random))]++;
    }
    axis_archive_close(&archive);
    EXPECT_EQ(picks.size(), 3U);
    EXPECT_NEAR(picks[1], 4000, 200);
    EXPECT_NEAR(picks[2], 2000, 200);
}
