// Holds the CPU's bf16 and int8 against the reference model, on every instruction set.
#include "conformance/target.h"

#include <numeric>
#include <random>

namespace {

class Precision : public TargetFixture {
  protected:
    // Returns in[rows, depth] * weight[columns, depth]', by a dense layer in int8 with no bias.
    std::vector<float> int8_product(const std::vector<float> &in, const std::vector<float> &weight,
                                    int depth) {
        int rows = static_cast<int>(in.size()) / depth;
        int columns = static_cast<int>(weight.size()) / depth;
        backend_plan plan = {JOB_DECODING, {6, 2, depth, columns, 1, 1}, MLQD_PRECISION_INT8, 1};
        backend *device = backend_open(context, &plan);
        affine layer = {upload(device, weight), nullptr, columns, depth};
        allocate_packed(device, &layer);
        device->ops->pack(device->workers[0], &layer);
        float *out = upload(device, std::vector<float>(rows * columns, NAN));
        device->ops->dense(device->workers[0], out, upload(device, in), &layer, rows,
                           DENSE_NO_BIAS);
        std::vector<float> result = download(device, out, rows * columns);
        backend_close(device);
        return result;
    }

    // Returns the worst error of any element, relative to the lengths of its row and its column.
    double int8_error(const std::vector<float> &in, const std::vector<float> &weight, int depth) {
        std::vector<float> ours = int8_product(in, weight, depth);
        auto dot = [&](const float *a, const float *b) {
            return std::inner_product(a, a + depth, b, 0.0);
        };
        auto lengths = [&](const std::vector<float> &rows) {
            Row each;
            for (size_t first = 0; first < rows.size(); first += depth) {
                each.push_back(std::sqrt(dot(&rows[first], &rows[first])));
            }
            return each;
        };
        const Row of_rows = lengths(in);
        const Row of_columns = lengths(weight);
        double worst = 0;
        for (size_t i = 0; i < ours.size(); i++) {
            size_t row = i / of_columns.size();
            size_t column = i % of_columns.size();
            double error = std::abs(ours[i] - dot(&in[row * depth], &weight[column * depth])) /
                           (of_rows[row] * of_columns[column] + 1e-20);
            worst = std::isnan(error) ? INFINITY : std::max(worst, error);
        }
        return worst;
    }

    std::vector<float> noise(size_t count) {
        std::vector<float> values(count);
        std::generate(values.begin(), values.end(),
                      [&] { return std::normal_distribution<float>()(random); });
        return values;
    }

    // Returns the error of the decoder's logits, relative to their length.
    double decoding_error(const model_shape &shape, mlqd_precision precision) {
        std::vector<float> weights = noisy_weights(shape, 1);
        std::vector<token> sequence = random_sequences(shape, 1, 2);
        Rows expected = ReferenceModel(shape, weights).logits(sequence.data());
        Sampler sampler(context, {JOB_DECODING, shape, precision, 1}, weights);
        token_block block = {upload(sampler.backend, sequence), nullptr, 1, shape.positions,
                             shape.vocabulary};
        Row ours, all;
        for (int position = 0; position < shape.positions - 1; position++) {
            decode_position(&sampler.model, sampler.decoders, &block, position);
            for (float logit :
                 download(sampler.backend, sampler.decoders->logits, shape.vocabulary)) {
                ours.push_back(logit);
            }
            all.insert(all.end(), expected[position].begin(), expected[position].end());
        }
        return relative_error(ours, all);
    }

    static double relative_error(const Row &ours, const Row &expected) {
        double squares = 0;
        for (size_t i = 0; i < ours.size(); i++) {
            squares += (ours[i] - expected.at(i)) * (ours[i] - expected[i]);
        }
        return std::sqrt(
            squares / std::inner_product(expected.begin(), expected.end(), expected.begin(), 0.0));
    }

    std::mt19937 random{1};
};

} // namespace

INSTANTIATE_TEST_SUITE_P(On, Precision, testing::ValuesIn(targets()), target_name);

TEST_P(Precision, Int8ProductsOfAnySizeAreNearTheExactOnes) {
    for (int trial = 0; trial < 20; trial++) {
        int depth = trial < 4 ? 255 + trial : 1 + static_cast<int>(random() % 600);
        size_t rows = 1 + random() % 13;
        size_t columns = 16 + random() % 140;
        EXPECT_LT(int8_error(noise(rows * depth), noise(columns * depth), depth), 0.015)
            << rows << " x " << depth << " x " << columns;
    }
}

// The rows are mostly zero, as after a ReLU, except for the second.
TEST_P(Precision, Int8SkipsZerosWithoutChangingASum) {
    const int depth = 250;
    const size_t columns = 300;
    std::vector<float> in = noise(4 * depth);
    std::vector<float> weight = noise(columns * depth);
    for (int i = 0; i < 4 * depth; i++) {
        in[i] = i / depth == 1 ? in[i] : std::max(0.0F, in[i] - 1.7F);
    }
    EXPECT_LT(int8_error(in, weight, depth), 0.015);
    std::vector<float> skipping = int8_product(in, weight, depth);
    skipping.resize(2 * columns);
    in.resize(2 * depth); // Its last row now hides that the first is sparse.
    EXPECT_EQ(int8_product(in, weight, depth), skipping);
}

// A sum is largest where a row and a column are parallel. An overflow there would make an error as
// large as the sum itself.
TEST_P(Precision, Int8SumsCannotOverflow) {
    for (int depth : {2, 4, 16, 64, 200, 256, 512}) {
        std::vector<float> rows = noise(32 * depth);
        for (size_t i = 0; i < rows.size() / 2; i++) {
            size_t row = i / depth;
            rows[i] = static_cast<int>(i % depth) >= depth >> row / 2 ? 0 : row % 2 ? -1e6F : 1;
        }
        EXPECT_LT(int8_error(rows, rows, depth), 0.07) << depth;
    }
}

TEST_P(Precision, Int8AttentionFollowsTheReferencePastOneSpan) {
    for (model_shape shape : {model_shape{6, 66, 256, 1, 1, 2},
                              {6, 200, 21, 1, 1, 3},
                              {6, 201, 21, 1, 1, 3, 0, 70, 10}}) {
        backend_plan plan = {JOB_DECODING, shape, MLQD_PRECISION_INT8, 1};
        backend *device = backend_open(context, &plan);
        const backend_ops *ops = device->ops;
        int length = shape.positions - 1;
        size_t size = ops->attention_cache_size(attention_over(&shape, 1, cache_capacity(&shape)));
        float *cache = upload(device, std::vector<float>(size, NAN));
        float *out = upload(device, std::vector<float>(shape.dim, NAN));
        Rows qkv, ours;
        for (int position = 0; position < length; position++) {
            std::vector<float> row = noise(3 * shape.dim);
            ops->attention_step(device->workers[0], out, cache, cache_capacity(&shape),
                                upload(device, row), attention_over(&shape, 1, position + 1));
            std::vector<float> attended = download(device, out, shape.dim);
            qkv.emplace_back(row.begin(), row.end());
            ours.emplace_back(attended.begin(), attended.end());
        }
        Rows expected = attend(qkv, shape.heads, cache_capacity(&shape));
        for (int position = 0; position < length; position++) {
            EXPECT_LT(relative_error(ours[position], expected[position]), 0.08) << position;
        }
        backend_close(device);
    }
}

TEST_P(Precision, DecodingFollowsTheReference) {
    for (model_shape shape : {model_shape{6, 17, 256, 300, 2, 2},
                              {19, 38, 21, 17, 3, 3},
                              {6, 31, 32, 17, 2, 2, 0, 9, 6}}) {
        EXPECT_LT(decoding_error(shape, MLQD_PRECISION_BF16), 0.01);
        EXPECT_LT(decoding_error(shape, MLQD_PRECISION_INT8), 0.08);
    }
}

TEST_P(Precision, Bf16GradientsAreNearThoseOfFp32) {
    const model_shape shape = {6, 38, 70, 271, 2, 2};
    std::vector<float> weights = noisy_weights(shape, 3);
    auto gradients = [&](mlqd_precision precision) {
        Learner learner(context, {JOB_TRAINING, shape, precision, 7}, weights);
        learner_differentiate(&learner, {upload(learner.backend, random_sequences(shape, 7, 4)), 7},
                              nullptr);
        return learner.tensors(learner.workspaces[0].gradients);
    };
    auto exact = gradients(MLQD_PRECISION_FP32);
    for (const auto &[name, rounded] : gradients(MLQD_PRECISION_BF16)) {
        EXPECT_LT(relative_error(rounded, exact[name]), 0.1) << name;
        EXPECT_NE(rounded, exact[name]) << name;
    }
}

TEST_P(Precision, ASequenceDependsOnlyOnItsNumber) {
    const model_shape shape = {6, 20, 72, 80, 2, 2};
    std::vector<float> weights = noisy_weights(shape, 5);
    for (mlqd_precision precision : {MLQD_PRECISION_BF16, MLQD_PRECISION_INT8}) {
        auto draw = [&](int threads, size_t batch) {
            mlqd_set_threads(context, threads);
            return Sampler(context, {JOB_DECODING, shape, precision, batch}, weights)
                .draw({7, 0.9F, 1}, 0, 41);
        };
        EXPECT_EQ(draw(1, 41), draw(3, 5));
    }
}
