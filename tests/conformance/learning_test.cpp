// Holds a back end's losses, gradients and optimiser steps against the reference model's finite
// differences, and against PyTorch.
#include "conformance/target.h"

extern "C" {
#include "io/h5_array.h"
#include "io/model_file.h"
}

#include <numeric>
#include <random>
#include <span>

CONFORMANCE_SUITE(Learning);

namespace {

// The fields are vocabulary, positions, dim, ffn, layers and heads.
const model_shape paper_shape = {6, 65, 256, 256, 2, 2};

struct Gradients {
    double loss;
    std::map<std::string, Row> tensors;
};

Gradients differentiate(mlqd_context *context, const model_shape &shape,
                        const std::vector<float> &weights, const std::vector<token> &sequences,
                        const std::vector<float> &conditions = {}) {
    size_t maps = sequences.size() / shape.positions;
    Learner learner(context, {JOB_TRAINING, shape, MLQD_PRECISION_FP32, maps}, weights);
    learner_differentiate(
        &learner, {upload(learner.backend, sequences), maps, upload(learner.backend, conditions)},
        nullptr);
    return {learner.take_loss(), learner.tensors(learner.workspaces[0].gradients)};
}

// Returns the central difference of the reference's loss along a direction in one tensor.
double slope(ReferenceModel &model, const std::string &name, const Row &direction,
             const std::vector<token> &sequences) {
    const double step = 1e-7;
    const Row original = model.tensors[name];
    auto loss_at = [&](double distance) {
        std::transform(original.begin(), original.end(), direction.begin(),
                       model.tensors[name].begin(),
                       [=](double weight, double along) { return weight + distance * along; });
        return model.mean_loss(sequences);
    };
    double difference = loss_at(step) - loss_at(-step);
    model.tensors[name] = original;
    return difference / (2 * step);
}

// Checks each tensor along one random direction, for sizes at which checking each parameter would
// take too long.
void check_every_tensor(mlqd_context *context, const model_shape &shape, int maps,
                        float hidden_shift = 0) {
    std::vector<float> weights = noisy_weights(shape, 3);
    for (float &bias :
         std::span(model_view_of(&shape, weights.data()).layers[0][FFN_IN].bias, shape.ffn)) {
        bias += hidden_shift;
    }
    std::vector<token> sequences = random_sequences(shape, maps, 4);
    ReferenceModel reference(shape, weights);
    reference.conditions = random_conditions(shape, maps, 5);
    Gradients ours = differentiate(context, shape, weights, sequences, reference.conditions);
    EXPECT_NEAR(ours.loss, reference.mean_loss(sequences), 1e-5);
    std::mt19937 random(5);
    for (const auto &[name, gradient] : ours.tensors) {
        Row direction(gradient.size());
        std::generate(direction.begin(), direction.end(), [&] { return random() % 2 ? 1 : -1; });
        double along = std::inner_product(gradient.begin(), gradient.end(), direction.begin(), 0.0);
        double norm =
            std::sqrt(std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0));
        EXPECT_NEAR(along, slope(reference, name, direction, sequences), 1e-6 + 2e-4 * norm)
            << name;
    }
}

struct TorchRun {
    Model model;
    std::vector<float> gradients, after_steps, sequences, losses = std::vector<float>(3);
    double learning_rate = 0;
    static constexpr size_t batch = 5;

    explicit TorchRun(mlqd_context *context)
        : model(mlqd_model_load(context, TEST_DATA "/pytorch.h5")) {
        const model_shape &shape = model->shape;
        gradients.resize(parameter_count(&shape));
        after_steps.resize(gradients.size());
        h5_shape table = {2, {losses.size() * batch, static_cast<hsize_t>(shape.positions)}};
        sequences.resize(table.sizes[0] * table.sizes[1]);
        h5_file file;
        bool ok = h5_open(&file, context, TEST_DATA "/pytorch.h5", nullptr) &&
                  read_tensors(&file, "gradients/", &shape, gradients.data()) &&
                  read_tensors(&file, "after_steps/", &shape, after_steps.data()) &&
                  h5_load(&file, "sequences", H5T_NATIVE_FLOAT, table, sequences.data()) &&
                  h5_load(&file, "losses", H5T_NATIVE_FLOAT, {1, {losses.size()}}, losses.data());
        learning_rate = number_at(file.attributes, "learning_rate");
        EXPECT_TRUE(h5_close(&file, ok)) << context->message;
    }
};

} // namespace

TEST_P(Learning, EveryParameterPassesFiniteDifferences) {
    const model_shape shape = {6, 8, 6, 7, 2, 2};
    std::vector<float> weights = noisy_weights(shape, 1);
    std::vector<token> sequences = random_sequences(shape, 3, 2);
    ReferenceModel reference(shape, weights);
    size_t checked = 0;
    for (const auto &[name, gradient] : differentiate(context, shape, weights, sequences).tensors) {
        for (size_t i = 0; i < gradient.size(); i++, checked++) {
            Row direction(gradient.size());
            direction[i] = 1;
            ASSERT_NEAR(gradient[i], slope(reference, name, direction, sequences), 1e-6)
                << name << i;
        }
    }
    EXPECT_EQ(checked, parameter_count(&shape));
}

TEST_P(Learning, AwkwardShapesPassFiniteDifferences) {
    check_every_tensor(context, {3, 2, 4, 1, 1, 1}, 1);
    check_every_tensor(context, {19, 38, 21, 300, 1, 3}, 2);
    check_every_tensor(context, {6, 18, 8, 5, 3, 2}, 37);
    check_every_tensor(context, {6, 300, 6, 9, 1, 2}, 1);
}

TEST_P(Learning, ConditionsPassFiniteDifferences) {
    check_every_tensor(context, {6, 9, 21, 5, 2, 3, 4}, 35);
}

// The CPU takes sparse_backward when most hidden units are off and the width fills its vectors.
TEST_P(Learning, MostlyIdleUnitsPassFiniteDifferences) {
    check_every_tensor(context, {6, 8, 128, 37, 1, 2}, 3, -0.8F);
}

TEST_P(Learning, ThePapersShapeGivesTheReferenceLossAndSlope) {
    ASSERT_EQ(parameter_count(&paper_shape), 811270U);
    std::vector<float> weights = noisy_weights(paper_shape, 6);
    // As after training, most of one layer's hidden units are off.
    std::fill_n(model_view_of(&paper_shape, weights.data()).layers[1][FFN_IN].bias, paper_shape.ffn,
                -0.9F);
    std::vector<token> sequences = random_sequences(paper_shape, 1, 7);
    Gradients ours = differentiate(context, paper_shape, weights, sequences);
    ReferenceModel reference(paper_shape, weights);
    EXPECT_NEAR(ours.loss, reference.mean_loss(sequences), 1e-5);
    for (const char *name :
         {"position_embedding", "layers/0/qkv/weight", "layers/1/ffn_in/weight"}) {
        const Row &gradient = ours.tensors[name];
        double square = std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0);
        EXPECT_NEAR(slope(reference, name, gradient, sequences) / square, 1, 1e-4) << name;
    }
}

TEST_P(Learning, LossGradientsAndThreeStepsMatchPyTorch) {
    TorchRun torch(context);
    const model_shape &shape = torch.model->shape;
    std::vector<float> weights(torch.model->weights,
                               torch.model->weights + parameter_count(&shape));
    Learner learner(context, {JOB_TRAINING, shape, MLQD_PRECISION_FP32, TorchRun::batch}, weights);
    token *tokens =
        upload(learner.backend, std::vector<token>(torch.sequences.begin(), torch.sequences.end()));
    for (size_t step = 0; step < torch.losses.size(); step++) {
        std::vector<uint32_t> order(TorchRun::batch);
        std::iota(order.rbegin(), order.rend(), step * TorchRun::batch);
        learner_differentiate(&learner, {tokens, order.size()}, upload(learner.backend, order));
        EXPECT_NEAR(learner.take_loss(), torch.losses[step], 2e-6);
        if (step == 0) {
            auto ours = download(learner.backend, learner.workspaces[0].gradients, weights.size());
            EXPECT_LT(largest_gap(ours, torch.gradients), 1e-6);
        }
        learner_update(&learner, step + 1, torch.learning_rate);
    }
    auto theirs = tensors_of(shape, torch.after_steps);
    for (auto &[name, ours] : learner.tensors(learner.model.weights)) {
        if (name.ends_with("qkv/bias")) {
            // The keys' bias has no true gradient, and Adam magnifies the rounding in its place.
            std::copy_n(&theirs[name][shape.dim], shape.dim, &ours[shape.dim]);
        }
        EXPECT_LT(largest_gap(ours, theirs[name]), 2e-5) << name;
    }
}

TEST_P(Learning, ScoringGivesTheReferenceLoss) {
    const model_shape shape = {6, 37, 20, 12, 3, 2};
    std::vector<float> weights = noisy_weights(shape, 8);
    std::vector<token> sequences = random_sequences(shape, 31, 9);
    Learner learner(context, {JOB_SCORING, shape, MLQD_PRECISION_FP32, 3}, weights);
    double loss = 0;
    ASSERT_TRUE(
        learner_score(&learner, learner_upload(&learner, {sequences.data(), 31}), "", &loss));
    EXPECT_NEAR(loss, ReferenceModel(shape, weights).mean_loss(sequences), 1e-5);
}
