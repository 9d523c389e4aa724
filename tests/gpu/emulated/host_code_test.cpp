// How the back end behaves toward the device, which only the emulator can observe or provoke.
#include "conformance/target.h"
#include "emulator/emulator.h"

using emulator::statistics;
using testing::HasSubstr;

namespace {

class HostCode : public Fixture {
  protected:
    void SetUp() override {
        emulator::reset();
        mlqd_set_device(context, MLQD_DEVICE_CUDA);
    }

    void TearDown() override {
        EXPECT_EQ(statistics.resources, 0) << "everything on the device must be released";
    }

    std::string choice(mlqd_device device, mlqd_precision precision = MLQD_PRECISION_AUTO) {
        mlqd_set_device(context, device);
        backend_plan plan = {JOB_SCORING, shape, precision, 1};
        backend *opened = backend_open(context, &plan);
        std::string text = opened ? opened->description : error();
        backend_close(opened);
        return text;
    }

    model_shape shape = {6, 10, 8, 8, 2, 2};
    std::vector<float> weights = noisy_weights(shape, 1);
    const sampling_rule rule = {1, 0.9F, 1};
};

} // namespace

TEST_F(HostCode, AutoSaysWhatItChoseAndWhy) {
    EXPECT_EQ(choice(MLQD_DEVICE_AUTO),
              "the GPU (Emulated GPU, bf16), as it is the first that CUDA lists");
    for (const auto &[settings, reason] :
         {std::pair<emulator::Settings, std::string>{{.driver_version = 0},
                                                     "no NVIDIA driver is installed"},
          {{.driver_version = 12020}, "the NVIDIA driver supports CUDA 12.2"},
          {{.device_count = 0}, "no NVIDIA GPU is visible"},
          {{.compute_capability = 61}, "the Emulated GPU has compute capability 6.1"}}) {
        emulator::reset(settings);
        EXPECT_THAT(choice(MLQD_DEVICE_AUTO),
                    testing::AllOf(HasSubstr("the CPU"), HasSubstr(", as " + reason)));
        EXPECT_THAT(choice(MLQD_DEVICE_CUDA), HasSubstr("cannot use CUDA: " + reason));
    }
    emulator::reset({.compute_capability = 75});
    EXPECT_THAT(choice(MLQD_DEVICE_CUDA), HasSubstr("fp32"));
    EXPECT_THAT(choice(MLQD_DEVICE_CUDA, MLQD_PRECISION_BF16),
                HasSubstr("bf16 needs compute capability 8.0"));
    shape.dim = 1024;
    EXPECT_THAT(choice(MLQD_DEVICE_AUTO), HasSubstr("as dim / heads is 512"));
}

TEST_F(HostCode, TrainingStepsNeitherWaitNorCopyNorAllocate) {
    Learner learner(context, {JOB_TRAINING, shape, MLQD_PRECISION_AUTO, 4}, weights);
    token *tokens = upload(learner.backend, random_sequences(shape, 4, 2));
    emulator::Statistics before = statistics;
    for (int step = 1; step <= 3; step++) {
        learner_differentiate(&learner, {tokens, 4}, nullptr);
        learner_update(&learner, step, 0.01);
    }
    EXPECT_EQ(statistics.host_waits, before.host_waits);
    EXPECT_EQ(statistics.bytes_copied, before.bytes_copied);
    EXPECT_EQ(statistics.resources, before.resources);
    EXPECT_TRUE(std::isfinite(learner.take_loss()));
}

TEST_F(HostCode, ABatchCostsOneWaitAndTheNextStaysUnderWay) {
    Sampler sampler(context, {JOB_DECODING, shape, MLQD_PRECISION_AUTO, 20}, weights);
    emulator::reset();
    sampler_start(&sampler, &rule, 0, 20);
    ASSERT_TRUE(sampler_has_room(&sampler));
    sampler_start(&sampler, &rule, 20, 20);
    EXPECT_EQ(statistics.host_waits, 0);
    size_t count = 0;
    ASSERT_NE(sampler_collect(&sampler, &count), nullptr);
    EXPECT_EQ(statistics.host_waits, 1);
    EXPECT_GT(statistics.queued, 100);
    EXPECT_EQ(statistics.bytes_copied, 40 * shape.positions * sizeof(token));
}

TEST_F(HostCode, TheSamplingBatchFollowsTheFreeMemory) {
    shape = {6, 17, 32, 8, 4, 2};
    weights = noisy_weights(shape, 1);
    backend_plan plan = {JOB_DECODING, shape, MLQD_PRECISION_FP32, 1000};
    std::vector<token> roomy = Sampler(context, plan, weights).draw(rule, 0, 20);
    emulator::reset({.memory = 500000});
    Sampler cramped(context, plan, weights);
    EXPECT_LT(cramped.capacity, 20U);
    EXPECT_EQ(cramped.draw(rule, 0, 20), roomy);
}

TEST_F(HostCode, TheEstimateOfMemoryForAMapIsEnough) {
    for (model_shape tried : {shape, {40, 30, 16, 200, 1, 8}, {6, 65, 32, 4, 5, 1}}) {
        weights = noisy_weights(tried, 1);
        for (backend_job job : {JOB_TRAINING, JOB_SCORING, JOB_DECODING}) {
            auto bytes_for = [&](size_t maps) {
                backend_plan plan = {job, tried, MLQD_PRECISION_BF16, maps};
                return job == JOB_DECODING
                           ? (Sampler(context, plan, weights), statistics.bytes_allocated)
                           : (Learner(context, plan, weights), statistics.bytes_allocated);
            };
            backend_plan plan = {job, tried};
            EXPECT_LE(bytes_for(11) - bytes_for(10), bytes_per_map(&plan)) << job;
        }
    }
}

TEST_F(HostCode, RunningOutOfMemorySaysWhatToLower) {
    emulator::reset({.memory = 1 << 20});
    mlqd_train_options options = mlqd_default_train_options();
    mlqd_train_result result;
    EXPECT_FALSE(
        mlqd_train(context, TEST_DATA "/format1/dataset.h5", path("model.h5"), &options, &result));
    EXPECT_THAT(error(), testing::AllOf(HasSubstr("the GPU is out of memory"),
                                        HasSubstr("lower the batch")));
    EXPECT_THAT(files(), testing::IsEmpty());
}

TEST_F(HostCode, WhicheverCallFailsIsReported) {
    shape = {6, 3, 4, 4, 2, 1};
    weights = noisy_weights(shape, 1);
    auto works = [&] {
        clear_error(context);
        learner trained{};
        sampler drawing{};
        backend_plan training = {JOB_TRAINING, shape, MLQD_PRECISION_BF16, 1};
        backend_plan decoding = {JOB_DECODING, shape, MLQD_PRECISION_FP32, 1};
        std::vector<token> sequence = random_sequences(shape, 1, 2);
        token *tokens = learner_open(&trained, context, &training, weights.data())
                            ? upload(trained.backend, sequence)
                            : nullptr;
        if (tokens) {
            learner_differentiate(&trained, {tokens, 1}, nullptr);
            learner_update(&trained, 1, 0.01);
        }
        bool ok = tokens && backend_read(trained.backend, sequence.data(), tokens, sizeof(token));
        learner_close(&trained);
        ok = ok && sampler_open(&drawing, context, &decoding, weights.data());
        size_t count = 0;
        ok = ok && (sampler_start(&drawing, &rule, 0, 1), sampler_collect(&drawing, &count));
        sampler_close(&drawing);
        return ok;
    };
    ASSERT_TRUE(works()) << error();
    for (long call = statistics.calls; call > 0; call--) {
        emulator::reset({.failing_call = call});
        ASSERT_FALSE(works()) << "call " << call << " went unchecked";
        ASSERT_NE(error(), "");
        ASSERT_EQ(statistics.resources, 0) << "after call " << call;
    }
}
