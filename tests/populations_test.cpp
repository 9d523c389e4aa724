// FINS, FI-Random and islands.
#include "support/fixture.h"

extern "C" {
#include "search/novelty.h"
#include "search/two_populations.h"
}

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

namespace {

class Populations : public Fixture {
  protected:
    Levels search(const char *algorithm, uint64_t count, int islands = 1) {
        Levels levels;
        mlqd_evolve_options options = {algorithm,      count,   3,      nullptr,
                                       collect_levels, &levels, islands};
        EXPECT_TRUE(mlqd_evolve(context, sketch().get(), &options, &yield)) << error();
        return levels;
    }

    mlqd_yield yield{};
};

double plain_novelty(const point_set &set, int point) {
    std::vector<double> distances;
    for (int other = 0; other < set.count; other++) {
        double square = 0;
        for (int i = 0; i < set.dimensions; i++) {
            square += std::pow(*coordinate_of(&set, point, i) - *coordinate_of(&set, other, i), 2);
        }
        distances.insert(distances.end(), other != point, std::sqrt(square));
    }
    std::sort(distances.begin(), distances.end());
    distances.resize(std::min<size_t>(distances.size(), NEIGHBOURS));
    return std::accumulate(distances.begin(), distances.end(), 0.0) /
           std::max(1.0, static_cast<double>(distances.size()));
}

} // namespace

TEST(Novelty, IsTheMeanDistanceToTheTwentyNearest) {
    std::mt19937 random(1);
    for (int count : {1, 2, 20, 21, 22, 33, 64, 700}) {
        size_t places = (count + POINT_GROUP - 1) / POINT_GROUP * static_cast<size_t>(POINT_GROUP);
        int dimensions = count == 64 ? 2 : 16; // Few dimensions make ties and twins.
        std::vector<float> values(places * dimensions, INFINITY);
        std::vector<float> scratch(places * NOVELTY_QUERIES);
        const point_set set = {values.data(), dimensions, count};
        for (int i = 0; i < count * dimensions; i++) {
            *coordinate_of(&set, i / dimensions, i % dimensions) =
                static_cast<float>(random() % 5) / 7;
        }
        for (int isa = ISA_PORTABLE; isa <= best_instruction_set(); isa++) {
            for (int first = 0; first < count; first += 37) {
                double novelty[NOVELTY_QUERIES];
                int asked = std::min<int>(NOVELTY_QUERIES, count - first);
                (*FOR_ISA(find_novelty, isa))(novelty, &set, first, asked, scratch.data());
                for (int i = 0; i < asked; i++) {
                    EXPECT_NEAR(novelty[i], plain_novelty(set, first + i), 1e-6) << count;
                }
            }
        }
    }
}

// A genome is one byte, which mutation keeps. Bytes 0 and 1 are feasible, and 2 and 3 are not.
TEST_F(Populations, ParentsComeHalfFromEachSideInProportionToFitness) {
    domain_ops ops{};
    ops.randomize = [](const mlqd_domain *, uint8_t *genome, random_stream *random) {
        *genome = static_cast<uint8_t>(random_below(random, 4));
    };
    ops.mutate = [](const mlqd_domain *, uint8_t *, random_stream *) {};
    ops.feasibility = [](const mlqd_domain *, const uint8_t *genome) {
        return *genome < 2 ? 1 : 0.5;
    };
    mlqd_domain domain = {.ops = &ops, .genome_size = 1, .feature_count = 16};
    std::vector<Level> generations;
    auto judge = [](void *user, feasible_side members, double *fitness) {
        auto *seen = static_cast<std::vector<Level> *>(user);
        EXPECT_EQ(members.first_offspring, !seen->empty());
        seen->emplace_back(members.genomes, members.genomes + members.count);
        for (int i = 0; i < members.count; i++) {
            fitness[i] = members.genomes[i] ? 3 : 1;
        }
    };
    Levels recorded;
    search_job job = {&domain, 0, 1500, collect_levels, &recorded};
    ASSERT_TRUE(evolve_two_populations(context, &job, judge, &generations, &yield));
    ASSERT_EQ(generations.size(), 2U);
    EXPECT_EQ(recorded.size(), 1500U);
    const Level &second = generations[1];
    EXPECT_EQ(second.size(), 1U + 1103 / 2);
    EXPECT_EQ(second[0], 1) << "the elite";
    EXPECT_NEAR(std::accumulate(second.begin(), second.end(), 0.0) /
                    static_cast<double>(second.size()),
                0.75, 0.07);
}

TEST_F(Populations, ASeedGivesTheSameLevelsOnAnyThreadsAndInstructionSet) {
    for (const char *algorithm : {"fins", "fi-random"}) {
        context->isa = best_instruction_set();
        mlqd_set_threads(context, 3);
        Levels levels = search(algorithm, 4000);
        context->isa = ISA_PORTABLE;
        mlqd_set_threads(context, 1);
        EXPECT_TRUE(search(algorithm, 3000) == Levels(levels.begin(), levels.begin() + 3000));
        Domain domain = sketch();
        EXPECT_TRUE(std::all_of(levels.begin(), levels.end(), [&](const Level &level) {
            return domain_feasible(domain.get(), level.data());
        }));
    }
    EXPECT_FALSE(search("fins", 2000) == search("fi-random", 2000));
}

TEST_F(Populations, IslandsAreSeparateSearchesLaidEndToEnd) {
    Levels first = search("fi-cpa", 2000);
    Levels all = search("fi-cpa", 6002, 3);
    EXPECT_EQ(yield.feasible, 6002U);
    EXPECT_TRUE(Levels(all.begin(), all.begin() + 2000) == first);
    EXPECT_GT(std::set(all.begin(), all.end()).size(), 5990U);
}
