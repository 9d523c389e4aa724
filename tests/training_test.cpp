// Tests whole training runs through mlqd_train: learning, repeating, resuming and stopping.
#include "support/fixture.h"

extern "C" {
#include "io/checkpoint.h"
#include "io/model_file.h"
#include "io/split.h"
#include "model/trainer.h"
}

#include <cmath>
#include <cstring>

using testing::ElementsAre;
using testing::HasSubstr;

namespace {

class Training : public Fixture {
  protected:
    void SetUp() override {
        evolve("data.h5", 400, 0, 6);
    }

    bool train(const char *model, const char *data = "data.h5") {
        return mlqd_train(context, path(data), path(model), &options, &result);
    }

    // Trains, and cancels at the first report of `stage` that has reached `done`.
    void interrupt(const char *model, const char *stage, uint64_t done) {
        std::pair point(stage, done);
        mlqd_set_progress(
            context,
            [](void *user, const mlqd_progress *progress) {
                auto [stage, done] = *static_cast<decltype(point) *>(user);
                return std::strcmp(progress->stage, stage) != 0 || progress->done < done;
            },
            &point);
        EXPECT_FALSE(train(model));
        EXPECT_EQ(mlqd_error_status(context), MLQD_CANCELLED);
        mlqd_set_progress(context, nullptr, nullptr);
    }

    std::vector<float> weights(const char *name) {
        Model model(mlqd_model_load(context, path(name)));
        EXPECT_TRUE(model) << error();
        return model ? std::vector(model->weights, model->weights + parameter_count(&model->shape))
                     : std::vector<float>();
    }

    mlqd_train_options options = tiny_training();
    mlqd_train_result result{};
};

} // namespace

TEST_F(Training, LearnsMoreThanTheShareOfEachTile) {
    Levels levels = evolve("data.h5", 4000, 0, 6);
    ASSERT_TRUE(train("model.h5")) << error();
    std::vector<double> shares(4);
    for (const Level &level : levels) {
        for (uint8_t tile : level) {
            shares[tile] += 1.0 / (4000 * 36);
        }
    }
    double entropy = 0;
    for (double share : shares) {
        entropy -= share > 0 ? share * std::log(share) : 0;
    }
    double loss = 0;
    ASSERT_TRUE(mlqd_score(context, Model(mlqd_model_load(context, path("model.h5"))).get(),
                           path("data.h5"), &loss));
    EXPECT_LT(loss, entropy);
    EXPECT_NEAR(result.validation_loss, loss, 0.05);
    EXPECT_EQ(result.maps_trained, 2 * 3200U);
    EXPECT_THAT(files(), ElementsAre("data.h5", "model.h5"));
}

TEST_F(Training, RepeatsExactlyAndFollowsTheSeed) {
    ASSERT_TRUE(train("a.h5") && train("b.h5"));
    EXPECT_TRUE(read_bytes(path("a.h5")) == read_bytes(path("b.h5")));
    options.seed = 1;
    ASSERT_TRUE(train("c.h5"));
    EXPECT_NE(weights("a.h5"), weights("c.h5"));
}

TEST_F(Training, ResumesExactlyFromAnyStage) {
    ASSERT_TRUE(train("unbroken.h5"));
    options.resume = true;
    interrupt("broken.h5", "training", 100);
    interrupt("broken.h5", "validating", 0);
    interrupt("broken.h5", "training", 500);
    interrupt("broken.h5", "testing", 0);
    EXPECT_THAT(files(), ElementsAre("broken.h5.checkpoint", "data.h5", "unbroken.h5"));
    ASSERT_TRUE(train("broken.h5")) << error();
    EXPECT_EQ(weights("broken.h5"), weights("unbroken.h5"));
}

TEST_F(Training, ResumesExactlyWithEveryMethodAtOnce) {
    options.architecture = MLQD_ARCHITECTURE_GRID;
    options.optimizer = MLQD_OPTIMIZER_MUON;
    options.schedule = MLQD_SCHEDULE_CONSTANT;
    options.symmetries = MLQD_SYMMETRIES_ALL;
    options.rule_loss = 2;
    options.top_p = 0.97;
    options.conditional = true;
    ASSERT_TRUE(train("unbroken.h5")) << error();
    interrupt("broken.h5", "training", 400);
    options = tiny_training();
    ASSERT_TRUE(mlqd_recall_train_options(context, path("broken.h5"), &options));
    options.resume = true;
    ASSERT_TRUE(train("broken.h5")) << error();
    EXPECT_TRUE(read_bytes(path("broken.h5")) == read_bytes(path("unbroken.h5")));
    options.optimizer = MLQD_OPTIMIZER_ADAMW;
    EXPECT_FALSE(train("broken.h5"));
    EXPECT_THAT(error(), HasSubstr("another optimizer"));
}

TEST_F(Training, ResumesAFinishedModelForMoreEpochs) {
    ASSERT_TRUE(train("model.h5"));
    std::vector<float> finished = weights("model.h5");
    double loss = result.validation_loss;
    options.resume = true;
    ASSERT_TRUE(train("model.h5"));
    EXPECT_EQ(weights("model.h5"), finished);
    options.epochs = 6;
    ASSERT_TRUE(train("model.h5"));
    EXPECT_EQ(result.maps_trained, 6 * 320U);
    EXPECT_LT(result.validation_loss, loss);
}

TEST_F(Training, RefusesToResumeAnotherRun) {
    interrupt("model.h5", "training", 100);
    std::string checkpoint = read_bytes(path("model.h5.checkpoint"));
    options.resume = true;
    evolve("other.h5", 400, 1, 6);
    EXPECT_FALSE(train("model.h5", "other.h5"));
    EXPECT_THAT(error(), HasSubstr("trained on other data"));
    options.dim = 16;
    EXPECT_FALSE(train("model.h5"));
    EXPECT_THAT(error(), HasSubstr("cannot resume with dim 16: it was trained with 8"));

    options.resume = false;
    ASSERT_TRUE(train("model.h5"));
    EXPECT_TRUE(read_bytes(path("model.h5.checkpoint.old")) == checkpoint);
}

TEST_F(Training, StopsAfterThreeRisesAndKeepsTheBest) {
    options.precision = MLQD_PRECISION_FP32; // mlqd_score, which checks the loss, uses fp32.
    evolve("few.h5", 20, 0, 6);
    options.dim = options.ffn = 32;
    options.epochs = 400;
    ASSERT_TRUE(train("model.h5", "few.h5"));
    EXPECT_TRUE(result.stopped_early);

    training_run run{};
    training_state state{};
    ASSERT_TRUE(load_training(context, path("model.h5"), &run, &state));
    std::string trend;
    for (size_t i = 1; i < state.history_count; i++) {
        trend +=
            state.history[i].validation_loss > state.history[i - 1].validation_loss ? '+' : '-';
        EXPECT_LE(result.validation_loss, state.history[i].validation_loss);
    }
    training_state_close(&state);
    EXPECT_EQ(trend.find("+++"), trend.size() - 3) << trend;

    Levels levels = load(path("few.h5"));
    Model model(mlqd_model_load(context, path("model.h5")));
    splitter dealer = splitter_open(0, levels.size());
    std::string validation;
    for (const Level &level : levels) {
        uint8_t split = 0;
        splitter_deal(&dealer, &split, 1);
        char text[64];
        mlqd_level_text(model->domain, level.data(), text, sizeof text);
        validation += split == SPLIT_VALIDATION ? text + std::string("\n") : "";
    }
    double loss = 0;
    ASSERT_TRUE(mlqd_score(context, model.get(), write("validation.txt", validation), &loss));
    EXPECT_NEAR(loss, result.validation_loss, 1e-6);
}

TEST_F(Training, ALossThatTurnsNaNKeepsTheBestModel) {
    interrupt("model.h5", "training", 400);
    options.resume = true;
    options.learning_rate = 1e30;
    EXPECT_FALSE(train("model.h5"));
    EXPECT_EQ(mlqd_error_status(context), MLQD_DIVERGED);
    EXPECT_THAT(error(), HasSubstr("The best model"));
    double loss = 0;
    ASSERT_TRUE(mlqd_score(context, Model(mlqd_model_load(context, path("model.h5"))).get(),
                           path("data.h5"), &loss));
    EXPECT_NEAR(loss, result.validation_loss, 0.05);

    std::string best = read_bytes(path("model.h5"));
    options.resume = false;
    EXPECT_FALSE(train("model.h5"));
    EXPECT_THAT(error(), HasSubstr("No epoch finished"));
    options.learning_rate = 100;
    EXPECT_FALSE(train("model.h5"));
    EXPECT_THAT(error(), HasSubstr("blew up"));
    EXPECT_TRUE(read_bytes(path("model.h5")) == best);
}

TEST_F(Training, MaxMapsEndsTheRunAndItsSchedule) {
    options.max_maps = 100;
    ASSERT_TRUE(train("model.h5"));
    EXPECT_EQ(result.maps_trained, 100U);
    EXPECT_DOUBLE_EQ(learning_rate_at(&options, 100, 0, 1000000), 0.005);
    EXPECT_DOUBLE_EQ(learning_rate_at(&options, 5000, 750000, 1000000), 0.0025);
    options.schedule = MLQD_SCHEDULE_CONSTANT;
    EXPECT_DOUBLE_EQ(learning_rate_at(&options, 100, 0, 1000000), 0.005);
    EXPECT_DOUBLE_EQ(learning_rate_at(&options, 5000, 750000, 1000000), 0.01);
}

TEST_F(Training, RefusesTooFewLevelsAndItsOwnData) {
    evolve("two.txt", 2);
    EXPECT_FALSE(train("model.h5", "two.txt"));
    EXPECT_THAT(error(), HasSubstr("too few levels"));
    EXPECT_FALSE(train("data.h5"));
    EXPECT_THAT(error(), HasSubstr("overwrite its own data"));
}
