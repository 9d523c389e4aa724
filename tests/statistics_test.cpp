#include "support/fixture.h"

extern "C" {
#include "metrics/statistics.h"
}

#include <cmath>

namespace {

std::vector<double> numbers_at(const json_t *object, const char *key) {
    const json_t *list = json_object_get(object, key);
    std::vector<double> numbers(json_array_size(list));
    for (size_t i = 0; i < numbers.size(); i++) {
        numbers[i] = json_number_value(json_array_get(list, i));
    }
    return numbers;
}

} // namespace

TEST(Statistics, MatchSciPy) {
    Json cases(json_load_file(TEST_DATA "/scipy.json", 0, nullptr));
    ASSERT_EQ(json_array_size(cases.get()), 6U);
    for (size_t i = 0; i < json_array_size(cases.get()); i++) {
        const json_t *expected = json_array_get(cases.get(), i);
        std::vector<double> xs = numbers_at(expected, "x");
        std::vector<double> ys = numbers_at(expected, "y");
        const sample x = {xs.data(), static_cast<int>(xs.size())};
        const sample y = {ys.data(), x.count};
        for (auto [key, ours] : {std::pair{"margin", estimate_mean(x).margin},
                                 {"welch_p", welch_p(x, {y.values + 1, y.count - 1})},
                                 {"paired_p", paired_p(x, y)},
                                 {"pearson", pearson(x, y).coefficient},
                                 {"pearson_p", pearson(x, y).p},
                                 {"spearman", spearman(x, y).coefficient},
                                 {"spearman_p", spearman(x, y).p}}) {
            double theirs = number_at(expected, key);
            EXPECT_NEAR(ours, theirs, 1e-9 * std::abs(theirs) + 1e-12) << key << " of case " << i;
        }
    }
}

TEST(Statistics, TooLittleDataGivesNoFigure) {
    const double values[] = {2, 2, 2, NAN};
    EXPECT_EQ(estimate_mean({values, 1}).mean, 2);
    EXPECT_TRUE(std::isnan(estimate_mean({values, 1}).margin));
    EXPECT_TRUE(std::isnan(welch_p({values, 3}, {values, 3})));
    EXPECT_TRUE(std::isnan(pearson({values, 3}, {values, 3}).p));
    EXPECT_TRUE(std::isnan(spearman({values, 4}, {values, 4}).coefficient));
}
