// The model as plainly as it can be written, in double precision and one sequence at a time.
#pragma once

extern "C" {
#include "model/weights.h"
}

#include <functional>
#include <map>
#include <string>
#include <vector>

using Row = std::vector<double>;
using Rows = std::vector<Row>;

Rows dense(const Rows &in, const Row &weight, const Row &bias);
Row softmax(Row scores);
Rows attend(const Rows &qkv, size_t heads, size_t reach = MAX_POSITIONS);
Rows add_norm(Rows x, const Rows &branch, const Row &scale, const Row &shift);
Rows relu(Rows x);

struct ReferenceModel {
    ReferenceModel(const model_shape &shape, std::vector<float> flat);

    /// One row for each token but the last.
    Rows logits(const token *sequence, size_t conditions_row = 0) const;
    double mean_loss(const std::vector<token> &sequences) const;

    model_shape shape;
    double rule_weight = 0;
    /// For the rule loss: whether a token may follow the first `length` tokens of a sequence.
    std::function<bool(const token *sequence, size_t length, token next)> allows;
    std::map<std::string, Row> tensors;
    std::vector<float> conditions; ///< A row for each sequence; a negative one is not given.
};

/// The tensors of a flat array, by their names in a model file.
std::map<std::string, Row> tensors_of(const model_shape &shape, std::vector<float> flat);

/// Initial weights with noise on top, so that no bias is 0 and no scale is 1.
std::vector<float> noisy_weights(const model_shape &shape, unsigned seed);
std::vector<token> random_sequences(const model_shape &shape, int count, unsigned seed);
/// With both ends of the range among them, and some not given.
std::vector<float> random_conditions(const model_shape &shape, int count, unsigned seed);
