// Tests whole sampling runs through mlqd_sample, with a small stored model.
#include "support/fixture.h"

extern "C" {
#include "io/model_file.h"
}

#include <algorithm>

namespace {

class Sampling : public Fixture {
  protected:
    Levels sample() {
        Levels levels;
        options.on_levels = collect_levels;
        options.user = &levels;
        succeeded = mlqd_sample(context, model.get(), &options, &yield);
        return levels;
    }

    Model model{mlqd_model_load(context, TEST_DATA "/format1/model.h5")};
    mlqd_sample_options options = mlqd_default_sample_options();
    mlqd_yield yield{};
    bool succeeded = false;
};

} // namespace

TEST_F(Sampling, GivesTheFeasibleLevelsOfOneNumberedStream) {
    options.count = 300;
    options.unconstrained = true;
    options.path = path("samples.h5");
    Levels feasible = sample();
    ASSERT_TRUE(succeeded) << error();
    EXPECT_EQ(feasible.size(), 300U);
    EXPECT_EQ(load(options.path), feasible);
    EXPECT_GT(yield.generated, yield.feasible);

    mlqd_eval_options quick = {1, 0};
    mlqd_metrics metrics;
    ASSERT_TRUE(mlqd_eval(context, options.path, nullptr, &quick, &metrics));
    EXPECT_EQ(metrics.generated, yield.generated);

    mlqd_set_threads(context, 1);
    options.count = yield.generated;
    options.keep_infeasible = true;
    Levels all = sample();
    EXPECT_EQ(all.size(), options.count);
    EXPECT_EQ(yield.feasible, 300U);
    EXPECT_EQ(all.back(), feasible.back());
    std::erase_if(
        all, [&](const Level &level) { return !domain_feasible(model->domain, level.data()); });
    EXPECT_EQ(all, feasible);
}

TEST_F(Sampling, DiscardsNothingByDefault) {
    options.count = 1000;
    EXPECT_EQ(sample().size(), 1000U);
    EXPECT_EQ(yield.generated, 1000U);
}

TEST_F(Sampling, GivesUpOnAHopelessModelAndKeepsTheOldFile) {
    std::fill_n(model->weights, parameter_count(&model->shape), 0.0F);
    options.unconstrained = true;
    options.path = write("samples.txt", "precious");
    sample();
    EXPECT_FALSE(succeeded);
    EXPECT_EQ(mlqd_error_status(context), MLQD_TOO_INFEASIBLE);
    EXPECT_LT(yield.generated, 5000U);
    EXPECT_EQ(read_bytes(options.path), "precious");
    EXPECT_THAT(files(), testing::ElementsAre("samples.txt"));
}

TEST_F(Sampling, ACallbackCanCancel) {
    options.count = 100000;
    options.on_levels = [](void *, const mlqd_domain *, const uint8_t *, size_t) { return false; };
    EXPECT_FALSE(mlqd_sample(context, model.get(), &options, &yield));
    EXPECT_EQ(mlqd_error_status(context), MLQD_CANCELLED);
    EXPECT_LT(yield.generated, 1000U) << "levels must arrive as they are made";
}

TEST_F(Sampling, Int8IsOnlyForSampling) {
    mlqd_train_options training = tiny_training();
    training.precision = MLQD_PRECISION_INT8;
    EXPECT_FALSE(mlqd_check_train_options(context, &training));
    EXPECT_EQ(error(), "int8 is only for sampling");
}
