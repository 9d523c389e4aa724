// Holds a back end's losses, gradients and optimiser steps against the reference model's finite
// differences, and against PyTorch.
#include "conformance/target.h"

extern "C" {
#include "domain/completion.h"
#include "io/h5_array.h"
#include "io/model_file.h"
}

#include <algorithm>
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

Rows transposed(const Rows &matrix) {
    Rows result(matrix[0].size(), Row(matrix.size()));
    for (size_t i = 0; i < matrix.size(); i++) {
        for (size_t j = 0; j < result.size(); j++) {
            result[j][i] = matrix[i][j];
        }
    }
    return result;
}

// Returns a * b'.
Rows times_transposed(const Rows &a, const Rows &b) {
    Row flat;
    for (const Row &row : b) {
        flat.insert(flat.end(), row.begin(), row.end());
    }
    return dense(a, flat, Row(b.size()));
}

// Muon as torch.optim.Muon documents it, with adjust_lr_fn="match_rms_adamw", on each run of
// rows * columns weights.
void step_by_muon(Row &weights, Row &momentum, const Row &gradient, size_t rows, size_t columns,
                  double rate) {
    momentum.resize(weights.size());
    for (size_t first = 0; first < weights.size(); first += rows * columns) {
        Rows x(rows, Row(columns));
        double squares = 0;
        for (size_t i = 0; i < rows * columns; i++) {
            momentum[first + i] = 0.95 * momentum[first + i] + gradient[first + i];
            squares += std::pow(
                x[i / columns][i % columns] = gradient[first + i] + 0.95 * momentum[first + i], 2);
        }
        double scale = 1 / (std::sqrt(squares) + 1e-7);
        for (int round = 0; round < 5; round++, scale = 1) {
            Rows gram = times_transposed(x, x);
            Rows cubed = times_transposed(gram, transposed(x));
            Rows fifth = times_transposed(gram, transposed(cubed));
            for (size_t i = 0; i < rows * columns; i++) {
                size_t y = i / columns, z = i % columns;
                x[y][z] = 3.4445 * scale * x[y][z] - 4.775 * std::pow(scale, 3) * cubed[y][z] +
                          2.0315 * std::pow(scale, 5) * fifth[y][z];
            }
        }
        for (size_t i = 0; i < rows * columns; i++) {
            weights[first + i] -=
                rate * (0.01 * weights[first + i] +
                        0.2 * std::sqrt(std::max(rows, columns)) * x[i / columns][i % columns]);
        }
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
    for (const model_shape &shape : {model_shape{6, 8, 6, 7, 2, 2}, {4, 9, 4, 3, 2, 2, 0, 3, 4}}) {
        std::vector<float> weights = noisy_weights(shape, 1);
        std::vector<token> sequences = random_sequences(shape, 3, 2);
        ReferenceModel reference(shape, weights);
        size_t checked = 0;
        for (const auto &[name, gradient] :
             differentiate(context, shape, weights, sequences).tensors) {
            for (size_t i = 0; i < gradient.size(); i++, checked++) {
                Row direction(gradient.size());
                direction[i] = 1;
                ASSERT_NEAR(gradient[i], slope(reference, name, direction, sequences), 1e-6)
                    << name << i;
            }
        }
        EXPECT_EQ(checked, parameter_count(&shape));
    }
}

// The last three fields are the conditions, the reach and the width of the grid.
TEST_P(Learning, TheGridArchitecturePassesFiniteDifferences) {
    check_every_tensor(context, {7, 36, 37, 9, 2, 1, 3, 80, 7}, 5);
    check_every_tensor(context, {4, 209, 6, 5, 2, 2, 0, 33, 13}, 1);
    check_every_tensor(context, {3, 6, 4, 4, 1, 1, 0, 2, 1}, 2);
}

// Under these rules a level has one or two tiles of the last kind, which is all that the mask sees.
TEST_P(Learning, TheRuleLossPassesFiniteDifferencesAndIsNotReported) {
    const model_shape shape = {5, 7, 6, 7, 1, 2};
    const kind_rule kinds[] = {{TILE_PASSABLE, 0, 6}, {TILE_BLOCKS, 0, 6}, {TILE_PASSABLE, 1, 2}};
    const grid_rules rules = grid_rules_for(3, 2, kinds, 3);
    // The last level breaks the rules at its third tile, from where it is not held to them.
    const std::vector<token> sequences = {1, 2, 4, 3, 4, 2, 3, 1, 3, 3, 2,
                                          2, 3, 4, 1, 4, 4, 4, 2, 2, 3};
    std::vector<float> weights = noisy_weights(shape, 2);
    ReferenceModel reference(shape, weights);
    Learner learner(context, {JOB_TRAINING, shape, MLQD_PRECISION_FP32, 3, false, 7, &rules},
                    weights);
    learner_differentiate(&learner, {upload(learner.backend, sequences), 3}, nullptr);
    EXPECT_NEAR(learner.take_loss(), reference.mean_loss(sequences), 1e-5);

    auto is_broken = [](const token *sequence, size_t length) {
        return std::count(sequence, sequence + length + 1, 4) > 2;
    };
    reference.rule_weight = 7;
    reference.allows = [&](const token *sequence, size_t length, token next) {
        auto count = std::count(sequence, sequence + length, 4) + (next == 4);
        return is_broken(sequence, length) ||
               (next >= FIRST_SYMBOL_TOKEN && count <= 2 && (count >= 1 || length < 6));
    };
    for (const auto &[name, gradient] : learner.tensors(learner.workspaces[0].gradients)) {
        double square = std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0);
        EXPECT_NEAR(slope(reference, name, gradient, sequences) / square, 1, 1e-4) << name;
    }
}

TEST_P(Learning, MuonStepsTheLayersMatricesAsTheReferenceDoes) {
    for (const model_shape &shape : {model_shape{6, 9, 12, 21, 2, 2}, {6, 9, 70, 5, 1, 1}}) {
        std::vector<float> weights = noisy_weights(shape, 4);
        backend_plan plan = {JOB_TRAINING, shape, MLQD_PRECISION_AUTO, 9, true};
        Learner learner(context, plan, weights);
        std::map<std::string, Row> momentum;
        for (unsigned step = 1; step <= 2; step++) {
            auto expected = learner.tensors(learner.model.weights);
            learner_differentiate(
                &learner, {upload(learner.backend, random_sequences(shape, 9, step)), 9}, nullptr);
            auto gradients = learner.tensors(learner.workspaces[0].gradients);
            learner_update(&learner, step, 0.05);
            for (const auto &[name, ours] : learner.tensors(learner.model.weights)) {
                if (name.starts_with("layers") && name.ends_with("weight") &&
                    name.find("norm") == std::string::npos) {
                    size_t columns =
                        name.find("ffn_out") == std::string::npos ? shape.dim : shape.ffn;
                    size_t rows = name.find("ffn_in") == std::string::npos ? shape.dim : shape.ffn;
                    step_by_muon(expected[name], momentum[name], gradients[name], rows, columns,
                                 0.05);
                    EXPECT_LT(largest_gap(ours, expected[name]), 2e-4) << name;
                } else if (step == 1 && name == "head/weight") {
                    EXPECT_NEAR(largest_gap(ours, expected[name]), 0.05, 0.001)
                        << "AdamW's first step";
                }
            }
            auto left = download(learner.backend, learner.workspaces[0].gradients, weights.size());
            EXPECT_EQ(left, std::vector<float>(weights.size()));
        }
    }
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
