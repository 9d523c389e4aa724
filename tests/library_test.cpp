// What a program that links the library relies on.
#include "support/fixture.h"

#include <algorithm>
#include <cmath>
#include <thread>

using testing::HasSubstr;

namespace {

class Library : public Fixture {
  protected:
    Domain customize(const mlqd_callbacks &callbacks) {
        return Domain(mlqd_domain_customize(context, sketch().get(), &callbacks));
    }

    Levels search(const mlqd_domain *domain, const char *file) {
        Levels levels;
        mlqd_evolve_options options = mlqd_default_evolve_options();
        options.count = 300;
        options.path = file;
        options.on_levels = collect_levels;
        options.user = &levels;
        mlqd_yield yield;
        EXPECT_TRUE(mlqd_evolve(context, domain, &options, &yield)) << error();
        return levels;
    }
};

double walled_corners(void *, const uint8_t *level) {
    return ((level[0] == 1) + (level[63] == 1)) / 2.0;
}

void top_row_and_nonsense(void *, const uint8_t *level, double *values) {
    values[0] = static_cast<double>(std::count(level, level + 8, 1)) / 8;
    values[1] = level[9] ? NAN : 7;
}

const char *const own_names[] = {"top_walls", "nonsense"};
const mlqd_callbacks own_rules = {.feasibility = walled_corners,
                                  .features = top_row_and_nonsense,
                                  .feature_names = own_names,
                                  .feature_count = 2};

} // namespace

// A compiled program holds these on its own stack.
TEST_F(Library, StructsKeepTheirSizes) {
    EXPECT_EQ(sizeof(mlqd_verdict), 912);
    EXPECT_EQ(sizeof(mlqd_callbacks), 184);
    EXPECT_EQ(sizeof(mlqd_convert_options), 144);
    EXPECT_EQ(sizeof(mlqd_yield), 112);
    EXPECT_EQ(sizeof(mlqd_evolve_options), 184);
    EXPECT_EQ(sizeof(mlqd_axis), 64);
    EXPECT_EQ(sizeof(mlqd_archive_options), 184);
    EXPECT_EQ(sizeof(mlqd_illuminate_options), 152);
    EXPECT_EQ(sizeof(mlqd_archive_summary), 520);
    EXPECT_EQ(sizeof(mlqd_elite), 120);
    EXPECT_EQ(sizeof(mlqd_train_options), 216);
    EXPECT_EQ(sizeof(mlqd_train_result), 128);
    EXPECT_EQ(sizeof(mlqd_target), 32);
    EXPECT_EQ(sizeof(mlqd_sample_options), 240);
    EXPECT_EQ(sizeof(mlqd_eval_options), 144);
    EXPECT_EQ(sizeof(mlqd_metrics), 224);
    EXPECT_EQ(sizeof(mlqd_run_options), 936);
    EXPECT_EQ(sizeof(mlqd_run_result), 704);
    EXPECT_EQ(sizeof(mlqd_render_options), 144);
}

TEST_F(Library, ThreadsShareAModelWithASamplerEach) {
    Model model(mlqd_model_load(context, "narrow"));
    ASSERT_TRUE(model) << error();
    auto draw = [&](Levels *levels) {
        Context own(mlqd_context_create());
        mlqd_sample_options options = mlqd_default_sample_options();
        options.on_levels = collect_levels;
        options.user = levels;
        mlqd_sampler *sampler = mlqd_sampler_create(own.get(), model.get(), &options);
        for (mlqd_yield yield; options.seed < 3; options.seed++) {
            EXPECT_TRUE(mlqd_sampler_draw(sampler, &options, &yield));
        }
        mlqd_sampler_destroy(sampler);
    };
    Levels alone;
    draw(&alone);
    std::vector<Levels> together(4);
    std::vector<std::thread> threads;
    for (Levels &levels : together) {
        threads.emplace_back(draw, &levels);
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
    EXPECT_EQ(alone.size(), 30);
    EXPECT_THAT(together, testing::Each(alone));
}

TEST_F(Library, CallbacksAddToTheBasesConstraints) {
    Domain domain = customize(own_rules);
    ASSERT_TRUE(domain) << error();
    Domain base = sketch();
    Levels levels = search(domain.get(), nullptr);
    for (const Level &level : levels) {
        mlqd_verdict verdict;
        mlqd_judge(base.get(), level.data(), &verdict);
        EXPECT_TRUE(verdict.feasible && level[0] == 1 && level[63] == 1);
        mlqd_judge(domain.get(), level.data(), &verdict);
        EXPECT_EQ(verdict.features[0] * 8, std::count(level.begin(), level.begin() + 8, 1));
        EXPECT_EQ(verdict.features[1], level[9] ? 0 : 1);
    }
    mlqd_set_threads(context, 1);
    EXPECT_EQ(search(domain.get(), nullptr), levels);
}

TEST_F(Library, FilesOfACustomDomainOpenWithoutItButAreJudgedOnlyWithIt) {
    Domain domain = customize(own_rules);
    mlqd_eval_options options = {.reruns = 1};
    for (const char *file : {path("own.h5"), path("own.json")}) {
        mlqd_set_domain(context, nullptr);
        Levels levels = search(domain.get(), file);
        EXPECT_EQ(load(file), levels);
        mlqd_metrics metrics;
        EXPECT_FALSE(mlqd_eval(context, file, nullptr, &options, &metrics));
        EXPECT_THAT(error(), HasSubstr("judged by a program's callbacks"));
        mlqd_set_domain(context, domain.get());
        ASSERT_TRUE(mlqd_eval(context, file, nullptr, &options, &metrics)) << error();
        EXPECT_EQ(metrics.feasible, levels.size());
    }
}

TEST_F(Library, FeatureNamesAreChecked) {
    const char *const names[] = {"a", "a", "<b>"};
    for (auto [first, count] : {std::pair{0, 2}, {2, 1}, {0, 0}}) {
        EXPECT_FALSE(customize({.features = top_row_and_nonsense,
                                .feature_names = names + first,
                                .feature_count = count}));
        EXPECT_THAT(error(), HasSubstr("feature"));
    }
}
