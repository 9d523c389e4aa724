// Levels to order: templates, variations, targets and uniqueness.
#include "support/program.h"

#include <algorithm>
#include <numeric>
#include <set>

using testing::HasSubstr;

namespace {

class Ordering : public ProgramFixture {
  protected:
    Levels order() {
        Levels levels;
        options.targets = targets.data();
        options.target_count = static_cast<int>(targets.size());
        options.on_levels = collect_levels;
        options.user = &levels;
        mlqd_sample(context, model.get(), &options, &yield);
        for (const Level &level : levels) {
            EXPECT_TRUE(judge(level).feasible);
        }
        return levels;
    }

    mlqd_verdict judge(const Level &level) const {
        mlqd_verdict verdict;
        mlqd_judge(mlqd_model_domain(model.get()), level.data(), &verdict);
        return verdict;
    }

    static size_t changes(const Level &from, const Level &to) {
        return std::inner_product(
            from.begin(), from.end(), to.begin(), 0U, std::plus<>(),
            [](uint8_t a, uint8_t b) { return a != MLQD_ANY_TILE && a != b; });
    }

    enum { WALL_RATIO = 1, HORIZONTAL_SYMMETRY = 3, BASE_DISTANCE = 9 };
    const Level corner = level_from("B.#??? ..#??? ?????? ?????? ?????? ????#R");
    const Level whole = level_from("B.#... ..#.R. R..... ###..R .R.... .....B");
    Model model{mlqd_model_load(context, TEST_DATA "/format1/model.h5")};
    mlqd_sample_options options = mlqd_default_sample_options();
    std::vector<mlqd_target> targets;
    mlqd_yield yield{};
};

} // namespace

TEST_F(Ordering, ATemplatesTilesAreKeptWithOrWithoutTheMask) {
    options.count = 200;
    options.fixed = corner.data();
    for (bool unconstrained : {false, true}) {
        options.unconstrained = unconstrained;
        Levels levels = order();
        ASSERT_EQ(levels.size(), 200U) << error();
        EXPECT_EQ(yield.generated > 200, unconstrained);
        EXPECT_THAT(levels, testing::Each(testing::ResultOf(
                                [&](const Level &level) { return changes(corner, level); }, 0)));
    }
}

TEST_F(Ordering, VariationsGoAsFarAsAsked) {
    options.count = 100;
    options.like = whole.data();
    size_t nearer = 0;
    for (size_t redrawn : {3, 9, 27}) {
        options.change = static_cast<double>(redrawn) / 36;
        size_t total = 0;
        for (const Level &level : order()) {
            EXPECT_THAT(changes(whole, level),
                        testing::AllOf(testing::Gt(0U), testing::Le(redrawn)));
            total += changes(whole, level);
        }
        EXPECT_GT(total, nearer * 3 / 2);
        nearer = total;
    }
    // The last base makes way for the template's, and one more tile is redrawn.
    const Level third_base = level_from("?????? ?????? ??B??? ?????? ?????? ??????");
    options.fixed = third_base.data();
    options.change = 0.01;
    Levels levels = order();
    ASSERT_EQ(levels.size(), 100U) << error();
    for (const Level &level : levels) {
        EXPECT_EQ(changes(third_base, level), 0U);
        EXPECT_LE(changes(whole, level), 3U);
    }
}

TEST_F(Ordering, UniqueFindsEveryCompletionOnceAndThenGivesUp) {
    // The hole in the wall may be floor, wall or a fifth resource, and so may the corner.
    const Level two_holes = level_from("B.#..? ..#.R. R..... #?#..R .R.... .....B");
    options.fixed = two_holes.data();
    options.top_p = 1;
    options.temperature = 10;
    options.unique = true;
    options.count = 9;
    Levels levels = order();
    EXPECT_EQ(std::set(levels.begin(), levels.end()).size(), 9U);
    EXPECT_GT(yield.passed_over, 0U);
    options.count = 10;
    EXPECT_EQ(order(), levels);
    EXPECT_THAT(error(), testing::ContainsRegex("only 9 of [0-9]+ sampled levels were new"));
    options.count = 9;
    targets = {{"wall_ratio", 1, 1}};
    EXPECT_THAT(order(), testing::UnorderedElementsAreArray(levels)) << "polish must not hide any";
}

TEST_F(Ordering, TargetsAreHitAroundATemplateOnAnyNumberOfThreads) {
    targets = {{"horizontal_symmetry", 0.72, 0.72, 0.02}, {"base_distance", 0.25, 0.3}};
    options.fixed = corner.data();
    options.unique = true;
    options.count = 70;
    Levels levels = order();
    ASSERT_EQ(levels.size(), 70U) << error();
    EXPECT_EQ(yield.off_target, 0U);
    for (const Level &level : levels) {
        EXPECT_NEAR(judge(level).features[HORIZONTAL_SYMMETRY], 0.72, 0.02);
        EXPECT_NEAR(judge(level).features[BASE_DISTANCE], 0.275, 0.025);
        EXPECT_EQ(changes(corner, level), 0U);
    }
    mlqd_set_threads(context, 1);
    options.count = 5;
    levels.resize(5);
    EXPECT_EQ(order(), levels);
}

TEST_F(Ordering, AnUnreachableTargetGivesTheClosestInBoundedTries) {
    targets = {{"resource_ratio", 0.9, 0.9, 0.02}};
    options.count = 4;
    Levels levels = order();
    ASSERT_EQ(levels.size(), 4U) << error();
    for (const Level &level : levels) {
        EXPECT_EQ(std::count(level.begin(), level.end(), 2), 10);
    }
    EXPECT_EQ(yield.off_target, 4U);
    EXPECT_NEAR(yield.worst_miss, 0.9 - 0.02 - 10.0 / 36, 1e-6);
    EXPECT_LE(yield.generated + yield.passed_over, 256U + 32 * 4);
}

TEST_F(Ordering, TheMissesDeliveredAreAmongTheClosestDrawn) {
    targets = {{"base_distance", 1, 1}};
    options.polish_steps = 0;
    auto sorted_distances = [&] {
        std::vector<double> all;
        for (const Level &level : order()) {
            all.push_back(judge(level).features[BASE_DISTANCE]);
        }
        std::sort(all.rbegin(), all.rend());
        return all;
    };
    double worst = sorted_distances().at(9);
    options.keep_infeasible = true;
    options.count = 256;
    EXPECT_GE(worst, sorted_distances().at(9));
}

TEST_F(Ordering, ConditionalTrainingResumesToTheSameFile) {
    mlqd_train_options training = tiny_training();
    training.conditional = training.resume = true;
    mlqd_train_result result;
    const char *data = TEST_DATA "/format1/dataset.h5";
    ASSERT_TRUE(mlqd_train(context, data, path("whole.h5"), &training, &result)) << error();
    auto stop_late = [](void *, const mlqd_progress *now) {
        return now->note || now->stage != std::string("training") || 4 * now->done < 3 * now->total;
    };
    mlqd_set_progress(context, stop_late, nullptr);
    ASSERT_FALSE(mlqd_train(context, data, path("parts.h5"), &training, &result));
    mlqd_set_progress(context, nullptr, nullptr);
    ASSERT_TRUE(mlqd_train(context, data, path("parts.h5"), &training, &result)) << error();
    EXPECT_TRUE(read_bytes(path("parts.h5")) == read_bytes(path("whole.h5")));
}

TEST_F(Ordering, AConditionalModelLearnsToAim) {
    evolve("data.h5", 4000, 0, 6);
    const std::string train =
        "train data.h5 --device cpu --threads 2 --dim 16 --ffn 16 --layers 1 --learning-rate 0.03 ";
    ASSERT_EQ(run(train + "--conditional --epochs 2 -o model.h5").status, 0);
    EXPECT_THAT(run("info model.h5").out, testing::ContainsRegex("conditional +true"));
    EXPECT_THAT(run(train + "--epochs 3 --max-maps 6500 --resume -o model.h5").err,
                HasSubstr("resuming"));
    model.reset(mlqd_model_load(context, path("model.h5")));
    options.count = 100;
    options.keep_infeasible = true;
    auto mean_walls = [&](double wanted) {
        targets = {{"wall_ratio", wanted, wanted}};
        double sum = 0;
        for (const Level &level : order()) {
            sum += judge(level).features[WALL_RATIO];
        }
        return sum / 100;
    };
    EXPECT_GT(mean_walls(0.45) - mean_walls(0.1), 0.15);

    write("plain.h5", read_bytes(TEST_DATA "/format1/model.h5"));
    EXPECT_THAT(run("train data.h5 -o plain.h5 --resume --conditional").err,
                HasSubstr("it is not a conditional model"));
}

TEST_F(Ordering, AStoredConditionalModelOfFormat1StillAims) {
    model.reset(mlqd_model_load(context, TEST_DATA "/format1/conditional.h5"));
    ASSERT_NE(model, nullptr) << error();
    options.count = 100;
    options.keep_infeasible = true;
    for (mlqd_target target : {mlqd_target{"wall_ratio", 0, 0.05}, {"wall_ratio", 0.2, 1}}) {
        targets = {target};
        order();
        EXPECT_LT(yield.off_target, 50U);
    }
}

TEST_F(Ordering, TheCommandLineTakesAndRecordsThemAll) {
    const std::string sample = "sample " TEST_DATA "/format1/model.h5 ";
    write("corner.txt", "B.#???\n..#???\n??????\n??????\n??????\n??????\n");
    write("map.txt", "B.#...\n..#.R.\nR.....\n###..R\n.R....\n.....B\n");
    Outcome outcome =
        run(sample + "--template corner.txt --like map.txt --change 0.5 --unique --target "
                     "wall_ratio=..0.3 --target=diameter=0.4 --tolerance 0.05 -o out.h5 --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(number_at(outcome.json().get(), "off_target"), 0);
    EXPECT_THAT(run("info out.h5").out,
                AllOf(HasSubstr("B.#???"
                                "/..#"),
                      testing::ContainsRegex("target_wall_ratio +0..0.3\n")));

    outcome = run(sample + "--target wall_ratio=1 -n 1 --polish 0 --quiet");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, testing::StartsWith("mlqd: warning: 1 of 1 levels miss the targets"));
    EXPECT_EQ(run(sample + "--temp 0.9 --un --p fp32 --to 0.99 --c 1").status, 0);
    EXPECT_THAT(run(sample + "--targ wall_ratio=..0 --tol 0.1 --uniq").out,
                AllOf(HasSubstr("B"), Not(HasSubstr("#"))));

    for (const auto &[arguments, complaint] : std::vector<std::pair<std::string, std::string>>{
             {"--target walls=0.1", "unknown feature 'walls'; choose from: floor_ratio, "},
             {"--target diameter", "needs NAME=VALUE"},
             {"--target diameter=..", "needs NAME=VALUE"},
             {"--target diameter=20", "diameter must be from 0 to 1, where 1 stands for 35"},
             {"--target diameter=0.5..0.2", "runs backwards"},
             {"--target diameter=0.5 --target diameter=0.2", "diameter has two targets"},
             {"--change 0.5", "--change needs --like"},
             {"--like map.txt --change 0", "change must be above 0"},
             {"--like map.txt -o map.txt", "would overwrite their own original"}}) {
        outcome = run(sample + arguments);
        EXPECT_EQ(outcome.status, 2) << arguments;
        EXPECT_THAT(outcome.err, HasSubstr(complaint));
    }
}
