#include "support/fixture.h"

extern "C" {
#include "domain/group/group.h"
#include "domain/sketch/sketch.h"
}

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

using testing::HasSubstr;

namespace {

class Sketch : public Fixture {
  protected:
    Domain general_sketch(int side) {
        Domain domain = sketch(side);
        reinterpret_cast<sketch_domain *>(domain.get())->survey = &general_survey;
        return domain;
    }

    std::vector<Domain> bitboard_builds() {
        std::vector<Domain> builds;
        for (int isa = ISA_PORTABLE; isa <= best_instruction_set(); isa++) {
            context->isa = static_cast<instruction_set>(isa);
            builds.push_back(sketch());
            EXPECT_EQ(as_sketch(builds.back().get())->survey, FOR_ISA(bitboard_survey, isa));
        }
        return builds;
    }
};

mlqd_verdict judge(const Domain &domain, const Level &level) {
    mlqd_verdict verdict;
    mlqd_judge(domain.get(), level.data(), &verdict);
    return verdict;
}

void expect_vector(const Domain &domain, const Level &level, const json_t *entry) {
    mlqd_verdict verdict = judge(domain, level);
    ASSERT_EQ(verdict.feasible, json_is_true(json_object_get(entry, "feasible")));
    EXPECT_NEAR(verdict.feasibility_score, number_at(entry, "feasibility_score"), 1e-9);
    EXPECT_EQ(verdict.feasible, verdict.problems[0] == '\0');
    for (int i = 0; verdict.feasible && i < SKETCH_FEATURES; i++) {
        const char *name = mlqd_feature_name(domain.get(), i);
        EXPECT_NEAR(verdict.features[i], number_at(json_object_get(entry, "features"), name), 1e-9)
            << name;
        EXPECT_EQ(sketch_feature(domain.get(), level.data(), i), verdict.features[i]) << name;
    }
}

// Any density of walls, and now and then the wrong number of bases or resources.
Level random_level(std::mt19937 &random, int side) {
    Level level(side * side);
    unsigned wall_percent = random() % 70;
    std::generate(level.begin(), level.end(), [&] { return random() % 100 < wall_percent; });
    size_t bases = random() % 8 ? 2 : random() % 5;
    std::fill_n(std::fill_n(level.begin(), bases, SKETCH_BASE), 3 + random() % 9, SKETCH_RESOURCE);
    std::shuffle(level.begin(), level.end(), random);
    return level;
}

Level random_group_of(std::mt19937 &random, int count) {
    Level group;
    for (int i = 0; i < count; i++) {
        Level level = random_level(random, 8);
        group.insert(group.end(), level.begin(), level.end());
    }
    return group;
}

int floyd_warshall_diameter(const Level &level, int side) {
    const int far = 9999;
    int size = side * side;
    std::vector<std::vector<int>> distance(size, std::vector<int>(size, far));
    for (int a = 0; a < size; a++) {
        for (int b = 0; b < size; b++) {
            int steps = std::abs(a / side - b / side) + std::abs(a % side - b % side);
            if (steps <= 1 && level[a] != SKETCH_WALL && level[b] != SKETCH_WALL) {
                distance[a][b] = steps;
            }
        }
    }
    int longest = 0;
    for (int via = 0; via < size; via++) {
        for (auto &from : distance) {
            for (int to = 0; to < size; to++) {
                from[to] = std::min(from[to], from[via] + distance[via][to]);
                longest = via == size - 1 && from[to] < far ? std::max(longest, from[to]) : longest;
            }
        }
    }
    return longest;
}

} // namespace

TEST_F(Sketch, BothPathsMatchTheIndependentVectors) {
    Json vectors(json_load_file(TEST_DATA "/sketch-features.json", 0, nullptr));
    ASSERT_EQ(json_array_size(vectors.get()), 56U);
    for (size_t i = 0; i < json_array_size(vectors.get()); i++) {
        SCOPED_TRACE(i);
        const json_t *entry = json_array_get(vectors.get(), i);
        const json_t *rows = json_object_get(entry, "rows");
        int side = static_cast<int>(json_array_size(rows));
        std::string text;
        for (int row = 0; row < side; row++) {
            text += json_string_value(json_array_get(rows, row));
        }
        expect_vector(sketch(side), level_from(text), entry);
        expect_vector(general_sketch(side), level_from(text), entry);
    }
}

TEST_F(Sketch, BitboardsAgreeWithTheGeneralPath) {
    std::vector<Domain> builds = bitboard_builds();
    Domain general = general_sketch(8);
    std::mt19937 random(1);
    int feasible = 0;
    for (int i = 0; i < 20000; i++) {
        Level level = random_level(random, 8);
        mlqd_verdict a = judge(builds[i % builds.size()], level);
        mlqd_verdict b = judge(general, level);
        ASSERT_EQ(a.feasibility_score, b.feasibility_score) << i;
        ASSERT_STREQ(a.problems, b.problems) << i;
        ASSERT_THAT(a.features, testing::ElementsAreArray(b.features)) << i;
        feasible += a.feasible;
    }
    EXPECT_GT(feasible, 4000);
}

TEST_F(Sketch, GroupsAgreeWithTheGeneralPath) {
    std::vector<Domain> builds = bitboard_builds();
    Domain general = general_sketch(8);
    std::mt19937 random(5);
    for (int trial = 0; trial < 300; trial++) {
        int count = 1 + trial % MAX_GROUP_SIZE;
        Level group = random_group_of(random, count);
        std::vector<double> scores(count), values(count * SKETCH_FEATURES);
        member_set wanted[SKETCH_FEATURES] = {};
        unsigned features = trial % 2 ? random() : 1U << trial / 2 % SKETCH_FEATURES;
        for (int i = 0; i < count; i++) {
            scores[i] = sketch_feasibility(general.get(), &group[i * 64]);
            for (int index = 0; scores[i] == 1 && index < SKETCH_FEATURES; index++) {
                if (features >> index & 1 && random() % 4) {
                    wanted[index] |= member_set{1} << i;
                    values[i * SKETCH_FEATURES + index] =
                        sketch_feature(general.get(), &group[i * 64], index);
                }
            }
        }
        for (const Domain &domain : builds) {
            std::vector<double> own_scores(scores.size()), own_values(values.size());
            group_feasibility(domain.get(), group.data(), count, own_scores.data());
            group_features(domain.get(), group.data(), wanted, own_values.data());
            ASSERT_EQ(own_scores, scores) << trial;
            ASSERT_EQ(own_values, values) << trial;
        }
    }
}

TEST_F(Sketch, FeaturesOfManyMapsAreThoseOfEach) {
    Level maps;
    std::vector<float> expected;
    Domain general = general_sketch(8);
    // The winding map has distances that need all six bits.
    Levels levels = evolve("", 2000);
    levels.push_back(
        level_from("B....... #######. R....... .####### ....R... #######. R....... B######R"));
    for (const Level &level : levels) {
        maps.insert(maps.end(), level.begin(), level.end());
        mlqd_verdict verdict = judge(general, level);
        ASSERT_TRUE(verdict.feasible) << verdict.problems;
        expected.insert(expected.end(), verdict.features, verdict.features + SKETCH_FEATURES);
    }
    std::vector<Domain> builds = bitboard_builds();
    domain_ops without_groups = sketch_ops;
    without_groups.features_group = nullptr;
    builds.push_back(sketch());
    builds.back()->ops = &without_groups;
    for (const Domain &domain : builds) {
        std::vector<float> values(expected.size());
        find_features(context, domain.get(), maps.data(), levels.size(), values.data());
        EXPECT_TRUE(values == expected);
    }
}

TEST_F(Sketch, AGroupMutatesAsEachMapWouldAlone) {
    std::mt19937 random(6);
    for (const Domain &domain : bitboard_builds()) {
        for (int trial = 0; trial < 400; trial++) {
            int count = 1 + trial % MAX_GROUP_SIZE;
            Level group = random_group_of(random, count);
            Level expected = group;
            random_group randoms;
            random_group_open(&randoms, context->isa, trial, RANDOM_SEARCH, 0, count);
            // Streams start anywhere, and some out of step with the rest.
            std::fill_n(randoms.drawn, count, trial % 4 ? trial % 3 : random() % 20);
            randoms.drawn[random() % count] += random() % 2;
            // A word that random_below rejects, which the plain path then draws for itself.
            randoms.ahead[randoms.drawn[0] % WORDS_DRAWN_AHEAD][random() % count] = 0;
            std::vector<uint32_t> drawn(count);
            for (int i = 0; i < count; i++) {
                random_stream alone = random_group_stream(&randoms, i);
                sketch_mutate(domain.get(), &expected[i * 64], &alone);
                drawn[i] = alone.drawn;
            }
            group_mutate(domain.get(), group.data(), count, &randoms);
            ASSERT_EQ(group, expected) << trial;
            ASSERT_EQ(std::vector(randoms.drawn, randoms.drawn + count), drawn) << trial;
        }
    }
}

TEST_F(Sketch, PrunedDiameterAgreesWithFloydWarshall) {
    std::mt19937 random(2);
    for (int i = 0; i < 60; i++) {
        int side = 6 + i % 6;
        Level level = random_level(random, side);
        ASSERT_EQ(general_survey.diameter(level.data(), side),
                  floyd_warshall_diameter(level, side));
    }
}

TEST_F(Sketch, VariationKeepsTheCountsAtEverySide) {
    for (int side = SKETCH_MIN_SIDE; side <= SKETCH_MAX_SIDE; side++) {
        Domain domain = sketch(side);
        random_stream random = random_open(3, RANDOM_SEARCH, side);
        Level level(side * side);
        sketch_randomize(domain.get(), level.data(), &random);
        mlqd_verdict verdict = judge(domain, level);
        ASSERT_TRUE(verdict.feasible) << verdict.problems;
        EXPECT_THAT(verdict.features,
                    testing::Each(testing::AllOf(testing::Ge(0), testing::Le(1))));
        auto resources = std::count(level.begin(), level.end(), SKETCH_RESOURCE);
        for (int i = 0; i < 50; i++) {
            sketch_mutate(domain.get(), level.data(), &random);
            ASSERT_EQ(std::count(level.begin(), level.end(), SKETCH_BASE), 2);
            ASSERT_EQ(std::count(level.begin(), level.end(), SKETCH_RESOURCE), resources);
        }
    }
}

TEST_F(Sketch, MutationMatchesAPlainReading) {
    Domain domain = sketch();
    const Level parent =
        level_from("B..#...R .#...... ...##... R....... ....#..R .##..... ......#. R..#...B");
    std::mt19937 plain(4);
    random_stream random = random_open(4, RANDOM_SEARCH, 0);
    std::vector<int> surplus(64 * 4); // How much oftener each tile ends up as each kind.
    const int trials = 100000;
    for (int trial = 0; trial < trials; trial++) {
        Level ours = parent;
        Level theirs = parent;
        sketch_mutate(domain.get(), ours.data(), &random);
        std::set<int> picked;
        for (size_t changes = 4 + plain() % 9; picked.size() < changes;) {
            int tile = static_cast<int>(plain() % 64);
            if (!picked.insert(tile).second) {
                continue;
            }
            int other = -1;
            while (other < 0 || other > 63 || (other / 8 != tile / 8 && other % 8 != tile % 8)) {
                other = tile + std::array{-8, -1, 1, 8}[plain() % 4];
            }
            if (theirs[tile] <= SKETCH_WALL && plain() % 2) {
                theirs[tile] ^= 1;
            } else {
                std::swap(theirs[tile], theirs[other]);
            }
        }
        for (int tile = 0; tile < 64; tile++) {
            surplus[tile * 4 + ours[tile]]++;
            surplus[tile * 4 + theirs[tile]]--;
        }
    }
    for (int difference : surplus) {
        EXPECT_LT(std::abs(difference), 0.007 * trials);
    }
}

TEST_F(Sketch, WrongCountsAreNamedAndScoreBelowOne) {
    mlqd_verdict verdict =
        judge(sketch(6), level_from("BBB... RR.... ...... ...... ...... ......"));
    EXPECT_FALSE(verdict.feasible);
    EXPECT_DOUBLE_EQ(verdict.feasibility_score, 0.25);
    EXPECT_STREQ(verdict.problems, "needs 2 bases but has 3\nneeds 4 to 10 resources but has 2\n");
    EXPECT_EQ(judge(sketch(6), Level(36, SKETCH_WALL)).feasibility_score, 0);
    EXPECT_THAT(judge(sketch(6), Level(36, 9)).problems, HasSubstr("no kind of tile"));
}

TEST_F(Sketch, BadDefinitionsAreRefused) {
    for (auto [definition, cause] : {std::pair{"castle", "unknown domain 'castle'"},
                                     {R"({"name": "sketch", "side": 33})", "from 6 to 32"},
                                     {R"({"name": "sketch", "sides": 8})", "sides"},
                                     {R"({"side": 8})", "no \"name\""},
                                     {R"({"name": )", "line 1, column 9"}}) {
        EXPECT_EQ(mlqd_domain_create(context, definition), nullptr);
        EXPECT_THAT(error(), HasSubstr(cause));
    }
}
