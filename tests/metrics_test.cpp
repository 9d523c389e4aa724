#include "support/fixture.h"

extern "C" {
#include "base/context.h"
#include "metrics/density.h"
#include "metrics/distribution.h"
#include "metrics/level_table.h"
}

#include <cmath>
#include <map>
#include <random>

namespace {

class Metrics : public Fixture {
  protected:
    mlqd_metrics eval(const char *levels, const char *train, int reruns) {
        mlqd_eval_options options = {reruns, 0};
        mlqd_metrics metrics{};
        EXPECT_TRUE(mlqd_eval(context, levels, train, &options, &metrics)) << error();
        return metrics;
    }
};

std::string with_first_row(const char *row) {
    return row + std::string("\nRRRR..\n......\n......\n......\n......\n\n");
}

} // namespace

TEST_F(Metrics, RatiosCountExactly) {
    std::string a = with_first_row("BB....");
    std::string b = with_first_row("B.B...");
    std::string c = with_first_row("B..B..");
    std::string infeasible = with_first_row("B.....");
    mlqd_metrics metrics = eval(write("levels.txt", a + infeasible + a + b + c),
                                write("train.txt", b + infeasible), 1);
    EXPECT_DOUBLE_EQ(metrics.feasibility_ratio, 0.8);
    EXPECT_DOUBLE_EQ(metrics.unique_ratio, 0.5);
    EXPECT_DOUBLE_EQ(metrics.unseen_ratio, 0.75);

    metrics = eval(write("none.txt", infeasible), path("train.txt"), 1);
    EXPECT_EQ(metrics.feasibility_ratio, 0);
    EXPECT_TRUE(std::isnan(metrics.similarity));
}

TEST_F(Metrics, TheLevelTableCountsAsAMapDoes) {
    const size_t count = 20001;
    std::mt19937 random(2);
    std::vector<uint16_t> levels(count), others(count);
    std::generate(levels.begin(), levels.end(), [&] { return random() % 15000; });
    std::generate(others.begin(), others.end(), [&] { return random() % 30000; });
    std::map<uint16_t, int> times;
    for (uint16_t level : levels) {
        times[level]++;
    }
    mlqd_set_threads(context, 3);
    level_table table;
    ASSERT_TRUE(
        level_table_open(&table, context, reinterpret_cast<uint8_t *>(levels.data()), count, 2));
    EXPECT_EQ(table.unique_count,
              std::ranges::count_if(times, [](auto entry) { return entry.second == 1; }));
    EXPECT_EQ(
        level_table_count_absent(&table, context, reinterpret_cast<uint8_t *>(others.data()),
                                 count),
        std::ranges::count_if(others, [&](uint16_t level) { return !times.contains(level); }));
    level_table_close(&table);
}

TEST_F(Metrics, HypervolumeIsTheProductOfTheRanges) {
    std::vector<float> values = {0.25, 1, 0.5, 0.5, 0.75, 0.875};
    feature_set set = {values.data(), 3, 2};
    EXPECT_DOUBLE_EQ(hypervolume(&set), 0.25);
}

// The examples in the documentation of scipy.spatial.distance.jensenshannon.
TEST_F(Metrics, JensenShannonDistanceIsSciPys) {
    const float p[] = {1, 0};
    const float q[] = {3, 3};
    const float r[] = {0, 2};
    EXPECT_NEAR(jensen_shannon_distance(p, q, 2), 0.46450140402245893, 1e-12);
    EXPECT_NEAR(jensen_shannon_distance(p, r, 2), std::sqrt(std::log(2)), 1e-12);
    EXPECT_EQ(jensen_shannon_distance(q, q, 2), 0);
}

TEST_F(Metrics, EveryDensityKernelMatchesThePlainSum) {
    const int dimensions = 16;
    const int count = 300;
    std::mt19937 random(1);
    auto unit = [&] { return std::uniform_real_distribution<float>()(random); };
    std::vector<float> probes(dimensions * PROBE_STRIDE), points(count * dimensions),
        density(PROBE_STRIDE);
    std::generate(probes.begin(), probes.end(), unit);
    std::generate(points.begin(), points.end(), unit);
    std::vector<double> plain(PROBE_COUNT);
    for (int probe = 0; probe < PROBE_COUNT; probe++) {
        for (int point = 0; point < count; point++) {
            double square = 0;
            for (int axis = 0; axis < dimensions; axis++) {
                square += std::pow(
                    probes[axis * PROBE_STRIDE + probe] - points[point * dimensions + axis], 2);
            }
            plain[probe] += std::exp(-square / (2 * 0.23 * 0.23));
        }
    }
    for (int isa = ISA_PORTABLE; isa <= best_instruction_set(); isa++) {
        (*FOR_ISA(kernel_density, isa))(density.data(), probes.data(), points.data(), count,
                                        dimensions);
        for (int probe = 0; probe < PROBE_COUNT; probe++) {
            ASSERT_NEAR((density[probe] / plain[probe]) / (density[0] / plain[0]), 1, 5e-5);
        }
    }
}

// The paper's Table 4 has a uniformity of 0.292 for a million maps.
TEST_F(Metrics, AnEvolvedSetScoresAsExpectedOnAnyThreads) {
    evolve("data.h5", 100000);
    evolve("initial.h5", 1105, 1);
    mlqd_metrics itself = eval(path("data.h5"), path("data.h5"), 40);
    EXPECT_EQ(itself.train_count, 80000U);
    EXPECT_NEAR(itself.unseen_ratio, 0.2, 0.005);
    EXPECT_NEAR(itself.uniformity, 0.285, 0.02);
    EXPECT_NEAR(itself.similarity, itself.similarity_ceiling, 0.01);
    EXPECT_NEAR(itself.similarity_ceiling, 0.95, 0.015);

    mlqd_metrics wall_less = eval(path("initial.h5"), path("data.h5"), 4);
    EXPECT_LT(wall_less.similarity, 0.7);
    mlqd_set_threads(context, 1);
    EXPECT_EQ(eval(path("initial.h5"), path("data.h5"), 4).similarity, wall_less.similarity);
}
