#include "support/reference_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

Rows dense(const Rows &in, const Row &weight, const Row &bias) {
    Rows out(in.size(), bias);
    for (size_t t = 0; t < in.size(); t++) {
        for (size_t i = 0; i < bias.size(); i++) {
            out[t][i] +=
                std::inner_product(in[t].begin(), in[t].end(), &weight[i * in[t].size()], 0.0);
        }
    }
    return out;
}

Row softmax(Row scores) {
    double highest = *std::max_element(scores.begin(), scores.end());
    double total = 0;
    for (double &score : scores) {
        score = std::exp(score - highest);
        total += score;
    }
    for (double &score : scores) {
        score /= total;
    }
    return scores;
}

Rows attend(const Rows &qkv, size_t heads, size_t reach) {
    size_t dim = qkv[0].size() / 3;
    size_t size = dim / heads;
    Rows out(qkv.size(), Row(dim));
    for (size_t t = 0; t < qkv.size(); t++) {
        for (size_t first = 0; first < dim; first += size) {
            const double *query = &qkv[t][first];
            Row scores(t + 1, -HUGE_VAL);
            for (size_t s = t + 1 - std::min(t + 1, reach); s <= t; s++) {
                scores[s] = std::inner_product(query, query + size, &qkv[s][dim + first], 0.0) /
                            std::sqrt(size);
            }
            Row weights = softmax(scores);
            for (size_t s = 0; s <= t; s++) {
                for (size_t i = first; i < first + size; i++) {
                    out[t][i] += weights[s] * qkv[s][2 * dim + i];
                }
            }
        }
    }
    return out;
}

Rows add_norm(Rows x, const Rows &branch, const Row &scale, const Row &shift) {
    auto dim = static_cast<double>(scale.size());
    for (size_t t = 0; t < x.size(); t++) {
        Row &row = x[t];
        std::transform(row.begin(), row.end(), branch[t].begin(), row.begin(), std::plus<>());
        double mean = std::accumulate(row.begin(), row.end(), 0.0) / dim;
        double variance = 0;
        for (double value : row) {
            variance += (value - mean) * (value - mean) / dim;
        }
        for (size_t i = 0; i < row.size(); i++) {
            row[i] = (row[i] - mean) / std::sqrt(variance + 1e-5) * scale[i] + shift[i];
        }
    }
    return x;
}

Rows relu(Rows x) {
    for (Row &row : x) {
        std::replace_if(row.begin(), row.end(), [](double value) { return value < 0; }, 0.0);
    }
    return x;
}

std::map<std::string, Row> tensors_of(const model_shape &shape, std::vector<float> flat) {
    std::map<std::string, Row> tensors;
    model_view view = model_view_of(&shape, flat.data());
    model_tensor tensor;
    for (int i = 0; model_tensor_at(&view, i, &tensor); i++) {
        tensors[tensor.name].assign(tensor.values,
                                    tensor.values + tensor.rows * std::max(1, tensor.columns));
    }
    return tensors;
}

ReferenceModel::ReferenceModel(const model_shape &shape, std::vector<float> flat)
    : shape(shape), tensors(tensors_of(shape, std::move(flat))) {}

static void add_between_knots(Rows &x, const double *knots, double value) {
    double place = value * (CONDITION_KNOTS - 1);
    for (Row &row : x) {
        for (size_t i = 0; value >= 0 && i < row.size(); i++) {
            row[i] += std::lerp(knots[std::lround(std::floor(place)) * row.size() + i],
                                knots[std::lround(std::ceil(place)) * row.size() + i],
                                place - std::floor(place));
        }
    }
}

// Lists the rows of each table that the grid architecture adds up to choose tile number `t`.
static std::vector<std::pair<const char *, int>> grid_rows(const model_shape &shape,
                                                           const token *sequence, int t) {
    const int width = shape.grid_width;
    const token *tiles = sequence + 1;
    std::vector<std::pair<const char *, int>> rows = {{"row_embedding", t / width},
                                                      {"column_embedding", t % width}};
    int neighbour = 0;
    for (int y = t / width - 3; y <= t / width; y++) {
        for (int x = t % width - 3; x <= (y < t / width ? t % width + 3 : t % width - 1); x++) {
            token seen = y < 0 || x < 0 || x >= width ? token{TOKEN_START} : tiles[y * width + x];
            rows.emplace_back("neighbour_embedding", neighbour++ * shape.vocabulary + seen);
        }
    }
    for (int kind = 0; kind < shape.vocabulary - FIRST_SYMBOL_TOKEN; kind++) {
        int count = static_cast<int>(std::count(tiles, tiles + t, FIRST_SYMBOL_TOKEN + kind));
        int power = count < 16 ? 0 : std::ilogb(count);
        int step = count < 16 ? count : 4 * power + (count >> (power - 2)) - 4;
        rows.emplace_back("count_embedding", 48 * kind + step);
    }
    return rows;
}

Rows ReferenceModel::logits(const token *sequence, size_t conditions_row) const {
    Rows x(shape.positions - 1, Row(shape.dim));
    for (int t = 0; t < shape.positions - 1; t++) {
        auto rows = shape.reach ? grid_rows(shape, sequence, t)
                                : std::vector{std::pair{+"position_embedding", t}};
        rows.emplace_back("token_embedding", sequence[t]);
        for (auto [table, row] : rows) {
            std::transform(x[t].begin(), x[t].end(), &tensors.at(table).at(row * shape.dim),
                           x[t].begin(), std::plus<>());
        }
    }
    for (int layer = 0; layer < shape.layers; layer++) {
        auto get = [&](const char *name) -> const Row & {
            return tensors.at("layers/" + std::to_string(layer) + "/" + name);
        };
        Rows attended = attend(dense(x, get("qkv/weight"), get("qkv/bias")), shape.heads,
                               shape.reach ? shape.reach : shape.positions);
        for (int index = 0; layer == 0 && index < shape.conditions; index++) {
            double value = conditions[conditions_row * shape.conditions + index];
            add_between_knots(
                x, &tensors.at("condition_embedding")[index * CONDITION_KNOTS * shape.dim], value);
        }
        x = add_norm(x, dense(attended, get("attention_out/weight"), get("attention_out/bias")),
                     get("attention_norm/weight"), get("attention_norm/bias"));
        Rows hidden = relu(dense(x, get("ffn_in/weight"), get("ffn_in/bias")));
        x = add_norm(x, dense(hidden, get("ffn_out/weight"), get("ffn_out/bias")),
                     get("ffn_norm/weight"), get("ffn_norm/bias"));
    }
    return dense(x, tensors.at("head/weight"), tensors.at("head/bias"));
}

double ReferenceModel::mean_loss(const std::vector<token> &sequences) const {
    double total = 0;
    double count = 0;
    for (size_t first = 0; first < sequences.size(); first += shape.positions) {
        Rows rows = logits(&sequences[first], first / shape.positions);
        for (size_t t = 0; t < rows.size(); t++, count++) {
            Row odds = softmax(rows[t]);
            double allowed = allows ? 0 : 1;
            for (token next = 0; allows && next < shape.vocabulary; next++) {
                allowed += allows(&sequences[first], t + 1, next) ? odds[next] : 0;
            }
            total -= std::log(odds[sequences[first + t + 1]]) + rule_weight * std::log(allowed);
        }
    }
    return total / count;
}

std::vector<float> noisy_weights(const model_shape &shape, unsigned seed) {
    std::vector<float> weights(parameter_count(&shape));
    initialize_weights(&shape, weights.data(), seed);
    std::mt19937 random(seed);
    std::normal_distribution<float> noise(0, 0.5F / std::sqrt(static_cast<float>(shape.dim)));
    for (float &weight : weights) {
        weight += noise(random);
    }
    return weights;
}

std::vector<token> random_sequences(const model_shape &shape, int count, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<token> sequences(static_cast<size_t>(count) * shape.positions);
    for (size_t i = 0; i < sequences.size(); i++) {
        token symbol = random() % (shape.vocabulary - FIRST_SYMBOL_TOKEN);
        sequences[i] = i % shape.positions ? FIRST_SYMBOL_TOKEN + symbol : TOKEN_START;
    }
    return sequences;
}

std::vector<float> random_conditions(const model_shape &shape, int count, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<float> values(static_cast<size_t>(count) * shape.conditions);
    for (float &value : values) {
        value = random() % 4 ? static_cast<float>(random() % 12) / 11 : -1;
    }
    return values;
}
