// Styles, locks and jumps, against the plain rules of support/game_rules.h.
#include "support/game_rules.h"
#include "support/program.h"

#include <algorithm>
#include <climits>
#include <filesystem>
#include <random>

extern "C" {
#include "api/levels.h"
#include "domain/field.h"
}

using testing::HasSubstr;

namespace {

const std::string floor_and_wall = R"("tiles": [{"name": "floor", "glyph": "."},
    {"name": "wall", "glyph": "#", "passable": false})";
const std::string locks_and_keys = floor_and_wall + R"(, {"name": "start", "glyph": "S"},
    {"name": "end", "glyph": "E"}, {"name": "a", "glyph": "a"}, {"name": "b", "glyph": "b"},
    {"name": "A", "glyph": "A", "opened_by": "a"}, {"name": "B", "glyph": "B", "opened_by": "b"}])";
const Body walker = {"#", {{'A', 'a'}, {'B', 'b'}}};
const Body rogue_player = {"#", {{'+', 'k'}}};

class OwnGame : public ProgramFixture {
  protected:
    Domain define(const std::string &members) {
        return Domain(mlqd_domain_load(context, write("game.json", "{" + members + "}")));
    }

    Domain define(const std::string &members, int width, int height) {
        return define(members + ", \"width\": " + std::to_string(width) +
                      ", \"height\": " + std::to_string(height));
    }

    std::vector<Glyphs> evolved(const Domain &domain, uint64_t count) {
        Levels levels;
        const mlqd_evolve_options options = {
            .count = count, .on_levels = collect_levels, .user = &levels, .patience = 600};
        mlqd_yield yield;
        EXPECT_TRUE(domain && mlqd_evolve(context, domain.get(), &options, &yield)) << error();
        return as_glyphs(domain.get(), levels);
    }

    std::vector<Glyphs> sampled(const Model &model, mlqd_sample_options options) {
        Levels levels;
        options.on_levels = collect_levels;
        options.user = &levels;
        mlqd_yield yield;
        mlqd_set_device(context, MLQD_DEVICE_CPU);
        EXPECT_TRUE(mlqd_sample(context, model.get(), &options, &yield)) << error();
        return as_glyphs(mlqd_model_domain(model.get()), levels);
    }

    static mlqd_sample_options some(uint64_t count) {
        mlqd_sample_options options = mlqd_default_sample_options();
        options.count = count;
        return options;
    }

    static std::vector<Glyphs> as_glyphs(const mlqd_domain *domain, const Levels &levels) {
        std::vector<Glyphs> all;
        for (const Level &level : levels) {
            all.push_back(glyphs_of(domain, level));
        }
        return all;
    }

    static void expect_in_style(const std::vector<Glyphs> &levels, const mlqd_domain *domain,
                                size_t side, const std::string &markers = "") {
        const auto known = squares_of(examples_of(domain), side, markers);
        EXPECT_TRUE(std::ranges::includes(known, squares_of(levels, side, markers)));
    }

    static void expect_rogue(const std::vector<Glyphs> &levels, const mlqd_domain *domain) {
        expect_in_style(levels, domain, 3, "@k+>m");
        for (const Glyphs &level : levels) {
            SCOPED_TRACE(testing::PrintToString(level));
            for (const char *glyph : {"@", "k", "+", ">"}) {
                EXPECT_NEAR(768 * share_of({level}, glyph), 1, 0.1);
            }
            EXPECT_NEAR(768 * share_of({level}, "m"), 4.5, 1.6);
            EXPECT_EQ(level.front() + level.back(), std::string(64, '#'));
            EXPECT_TRUE(std::ranges::all_of(
                level, [](const auto &row) { return row.front() == '#' && row.back() == '#'; }));
            EXPECT_TRUE(rogue_player.reaches_all(level, '@', ".k+>m"));
            EXPECT_GE(rogue_player.distance(level, '@', '>'), 40);
            EXPECT_EQ(Body{"#+"}.distance(level, '@', '>'), -1);
        }
    }
};

// Mostly floor and wall, with one start, one end, and a few locks and keys.
Level random_locked_level(std::mt19937 &random, int size) {
    Level level(size);
    for (uint8_t &tile : level) {
        tile = random() % 5 == 0 ? 6 + random() % 2 : random() % 5 == 0;
    }
    for (uint8_t kind : {4, 5, 4, 2}) {
        level[random() % size] = kind;
    }
    size_t end = random() % size;
    level[level[end] == 2 ? (end + 1) % size : end] = 3;
    return level;
}

// Returns -1 for no path.
int steps_of(const mlqd_domain *domain, const Level &level) {
    Json path(path_json(domain, level.data()));
    return static_cast<int>(json_array_size(path.get())) - 1;
}

} // namespace

TEST_F(OwnGame, LocksAgreeWithAPlainSearchAtAnySize) {
    std::mt19937 random(1);
    std::set<std::string> outcomes;
    for (int trial = 0; trial < 300; trial++) {
        const int width = 2 + static_cast<int>(random() % (trial % 3 ? 7 : 36));
        const int height = 2 + static_cast<int>(random() % (width > 9 ? 3 : 18));
        const Level level = random_locked_level(random, width * height);
        Domain domain = define(locks_and_keys + R"(, "constraints": [{"connected": "passable"},
            {"locked": ["start", "end"]}, {"distance": ["start", "end"], "min": 9999}])",
                               width, height);
        const Glyphs rows = glyphs_of(domain.get(), level);
        SCOPED_TRACE(testing::PrintToString(rows));
        mlqd_verdict verdict;
        mlqd_judge(domain.get(), level.data(), &verdict);
        const std::string problems = verdict.problems;
        const int steps = walker.distance(rows, 'S', 'E');
        const bool is_locked = steps >= 0 && Body{"#AB"}.distance(rows, 'S', 'E') < 0;
        const bool is_connected = walker.reaches_all(rows, 'S', ".EabAB");
        ASSERT_THAT(problems, HasSubstr(steps < 0 ? "distance has no path"
                                                  : "distance is " + std::to_string(steps) + ","));
        ASSERT_EQ(steps_of(domain.get(), level), steps);
        ASSERT_EQ(problems.find("locked") == std::string::npos, is_locked);
        ASSERT_EQ(problems.find("regions") == std::string::npos, is_connected);
        outcomes.insert(is_locked      ? "locked"
                        : steps < 0    ? "cut off"
                        : is_connected ? "whole"
                                       : "open");
    }
    EXPECT_EQ(outcomes.size(), 4U);
}

TEST_F(OwnGame, JumpsAgreeWithAPlainSearch) {
    const Body jumper = {
        "#", walker.key_of_lock, true, {{{0, -1}, {0, -2}, {1, -2}}, {{1, -1}, {2, -1}, {3, 0}}}};
    std::mt19937 random(2);
    int crossed = 0;
    for (int trial = 0; trial < 300; trial++) {
        const int width = 3 + static_cast<int>(random() % 8);
        Domain domain = define(locks_and_keys + R"(, "jumps": [[[0, -1], [0, -2], [1, -2]],
            [[1, -1], [2, -1], [3, 0]]], "constraints": [{"distance": ["@left", "@right"]},
            {"connected": "end"}])",
                               width, 5);
        const Level level = random_locked_level(random, width * 5);
        const Glyphs rows = glyphs_of(domain.get(), level);
        SCOPED_TRACE(testing::PrintToString(rows));
        const int steps = jumper.distance(rows, '(', ')');
        ASSERT_EQ(steps_of(domain.get(), level), steps);
        mlqd_verdict verdict;
        mlqd_judge(domain.get(), level.data(), &verdict);
        ASSERT_EQ(verdict.feasible, steps >= 0 && jumper.reaches_all(rows, '(', "E"));
        crossed += steps >= 0;
    }
    EXPECT_NEAR(crossed, 150, 120);
}

TEST_F(OwnGame, AJumpHasItsHeightAndItsLength) {
    auto crosses = [&](int gap, int ledge) {
        Domain domain = define(floor_and_wall + R"(], "jumps": {"height": 3, "length": 6},
            "constraints": [{"distance": ["@left", "@right"]}])",
                               gap + 2, 8);
        Level level(static_cast<size_t>(gap + 2) * 8);
        level[level.size() - gap - 2] = 1;
        for (int y = 7 - ledge; y < 8; y++) {
            level[(y + 1) * (gap + 2) - 1] = 1;
        }
        return steps_of(domain.get(), level) >= 0;
    };
    EXPECT_TRUE(crosses(0, 3));
    EXPECT_FALSE(crosses(0, 4));
    EXPECT_TRUE(crosses(5, 0));
    EXPECT_FALSE(crosses(6, 0));
}

TEST_F(OwnGame, BitboardsAgreeWithTheSearchOfFields) {
    std::mt19937 random(3);
    for (int trial = 0; trial < 400; trial++) {
        const int width = 1 + static_cast<int>(random() % 32);
        const int height = 1 + static_cast<int>(random() % 32);
        Level level(static_cast<size_t>(width) * height);
        Level padded(static_cast<size_t>(40) * height, 1); // It is too wide for a bitboard.
        for (int tile = 0; tile < width * height; tile++) {
            level[tile] = random() % 40 == 0 ? 2 + random() % 2 : random() % (2 + trial % 6) == 0;
            padded[tile / width * 40 + tile % width] = level[tile];
        }
        const grid_view grid = {level.data(), width, height};
        const grid_view wide = {padded.data(), 40, height};
        const kind_set open = trial % 2 ? ~only_kind(1) : only_kind(0) | only_kind(2);
        ASSERT_EQ(count_regions(grid, open, open), count_regions(wide, open, open));
        ASSERT_EQ(count_regions(grid, open, only_kind(2)), count_regions(wide, open, only_kind(2)));
        ASSERT_EQ(longest_path(grid, open, INT_MAX), longest_path(wide, open, INT_MAX));
        ASSERT_EQ(distance_between(grid, open, only_kind(2), only_kind(3)),
                  distance_between(wide, open, only_kind(2), only_kind(3)));
        ASSERT_EQ(count_kinds(grid, only_kind(0)), std::ranges::count(level, 0));
    }
}

TEST_F(OwnGame, TheRogueModelKeepsTheRulesAndIsVaried) {
    Model model(mlqd_model_load(context, "rogue"));
    ASSERT_NE(model, nullptr) << error();
    const auto levels = sampled(model, some(100));
    const auto examples = examples_of(mlqd_model_domain(model.get()));
    expect_rogue(levels, mlqd_model_domain(model.get()));
    int distinct = 0;
    for (const Glyphs &level : levels) {
        auto is_near = [&](const Glyphs &other) { return difference(level, other) < 0.15; };
        distinct += std::ranges::count_if(levels, is_near) == 1;
        EXPECT_TRUE(std::ranges::none_of(examples, is_near));
    }
    EXPECT_GE(distinct, 95);
    EXPECT_NEAR(share_of(levels, "."), share_of(examples, "."), 0.1);
}

TEST_F(OwnGame, TemplatesVariationsAndTargetsHoldInAStyle) {
    Model model(mlqd_model_load(context, "rogue"));
    const mlqd_domain *domain = mlqd_model_domain(model.get());
    Level fixed(768, MLQD_ANY_TILE);
    fixed[3 * 32 + 4] = 2;
    fixed[20 * 32 + 27] = 5;
    mlqd_sample_options options = some(4);
    options.fixed = fixed.data();
    const auto kept = sampled(model, options);
    expect_rogue(kept, domain);
    for (const Glyphs &level : kept) {
        EXPECT_EQ(std::string({level[3][4], level[20][27]}), "@>");
    }

    Level like;
    for (const std::string &row : kept[0]) {
        std::ranges::transform(row, std::back_inserter(like),
                               [](char glyph) { return std::string(".#@k+>m").find(glyph); });
    }
    options = some(4);
    options.like = like.data();
    for (const Glyphs &level : sampled(model, options)) {
        expect_rogue({level}, domain);
        EXPECT_THAT(difference(level, kept[0]), testing::AllOf(testing::Gt(0), testing::Le(0.26)));
    }

    const mlqd_target target = mlqd_target_at("floor_ratio", 0.45);
    options = some(4);
    options.targets = &target;
    options.target_count = 1;
    for (const Glyphs &level : sampled(model, options)) {
        expect_rogue({level}, domain);
        EXPECT_NEAR(share_of({level}, "."), 0.45, 0.021);
    }

    fixed[0] = 0;
    options.fixed = fixed.data();
    mlqd_yield yield;
    EXPECT_FALSE(mlqd_sample(context, model.get(), &options, &yield));
    EXPECT_THAT(error(), HasSubstr("the floor in row 1, column 1 is on the border"));
}

TEST_F(OwnGame, ThePlatformerModelStaysInStyleAndOnTheGround) {
    Model model(mlqd_model_load(context, "platformer"));
    ASSERT_NE(model, nullptr) << error();
    const auto levels = sampled(model, some(20));
    expect_in_style(levels, mlqd_model_domain(model.get()), 3, "e");
    for (const Glyphs &level : levels) {
        EXPECT_EQ(share_of({{level[0], level[1]}}, "."), 1);
        EXPECT_GT(share_of({{level.back()}}, "#"), 0.4);
    }
}

TEST_F(OwnGame, EvolutionKeepsTheRulesOnAnyNumberOfThreads) {
    Domain domain(mlqd_domain_create(context, "rogue"));
    mlqd_set_threads(context, 1);
    const auto levels = evolved(domain, 3);
    mlqd_set_threads(context, 3);
    const auto more = evolved(domain, 48);
    expect_rogue(more, domain.get());
    EXPECT_TRUE(std::equal(levels.begin(), levels.end(), more.begin()));
}

TEST_F(OwnGame, OneSmallExampleGivesLargeConnectedLevels) {
    for (const char *name : {"cave", "rooms"}) {
        Domain domain =
            define(floor_and_wall + R"(], "examples": [")" TEST_DATA "/" + name +
                       R"(.txt"], "constraints": [{"style": 3}, {"connected": "passable"}])",
                   32, 32);
        auto levels = evolved(domain, 8);
        expect_in_style(levels, domain.get(), 3);
        EXPECT_NEAR(share_of(levels, ".") / share_of(examples_of(domain.get()), "."), 1, 0.3);
        for (Glyphs &level : levels) {
            level[16][level[16].find('.')] = 'S';
            EXPECT_TRUE(walker.reaches_all(level, 'S', "."));
        }
    }
}

TEST_F(OwnGame, LocksAndABorderNeedNoExamples) {
    const std::string once = R"(", "min": 1, "max": 1}, )";
    Domain locked =
        define(locks_and_keys + R"(, "border": "wall", "constraints": [{"count": "start)" + once +
                   R"({"count": "end)" + once +
                   R"({"connected": "passable"}, {"locked": ["start", "end"]}])",
               12, 9);
    for (const Glyphs &level : evolved(locked, 40)) {
        EXPECT_GT(walker.distance(level, 'S', 'E'), 0);
        EXPECT_EQ(Body{"#AB"}.distance(level, 'S', 'E'), -1);
    }
    Domain ringed = define(floor_and_wall + R"(], "border": "wall",
        "constraints": [{"count": "wall", "min": 16, "max": 17}])",
                           5, 4);
    const auto levels = evolved(ringed, 400);
    for (const Glyphs &level : levels) {
        EXPECT_THAT(level, testing::ElementsAre("#####", testing::MatchesRegex("#...#"),
                                                testing::MatchesRegex("#...#"), "#####"));
    }
    EXPECT_EQ(std::set(levels.begin(), levels.end()).size(), 15U + 20U);
}

TEST_F(OwnGame, ExamplesAreStoredAsRowsWhereverTheyCameFrom) {
    write("room.txt", "#####\r\n#...#\r\n#####\r\n");
    const std::string rows = R"(["#####", "#...#", "#####"])";
    Domain from_path = define(floor_and_wall + R"(], "examples": "room.txt")");
    ASSERT_NE(from_path, nullptr) << error();
    for (const std::string &examples : {std::string(R"(["room.txt"])"), rows, "[" + rows + "]"}) {
        EXPECT_STREQ(define(floor_and_wall + "], \"examples\": " + examples)->definition,
                     from_path->definition);
    }
    define(floor_and_wall + R"(], "constraints": [{"style": 2}])");
    ASSERT_EQ(run("evolve --domain game.json --examples room.txt --size 7x5 -n 5 -o a.h5").status,
              0);
    ASSERT_EQ(run("evolve --examples room.txt --size 9x3 -n 5 -o b.h5").status, 0);
    std::filesystem::remove(path("room.txt"));
    EXPECT_THAT(run("features a.h5").out, HasSubstr("level 5: feasible"));
    EXPECT_THAT(run("features b.h5").out, HasSubstr("#.......#"));
}

TEST_F(OwnGame, TheLargestExamplesFitInAFile) {
    std::string examples;
    for (int i = 0; i < 256 * 16; i++) {
        examples += i % 16 == 15 ? "................\n\n" : "...#............\n";
    }
    write("many.txt", examples);
    ASSERT_EQ(run("evolve --examples many.txt -n 2 -o data.h5").status, 0);
    EXPECT_EQ(load(path("data.h5")).size(), 2U);
    write("many.txt", examples + "..\n..\n");
    EXPECT_THAT(run("evolve --examples many.txt -o data.h5").err, HasSubstr("256"));
}

TEST_F(OwnGame, AFaultyDefinitionIsRefusedWithItsPlace) {
    for (const auto &[members, message] : std::vector<std::pair<std::string, std::string>>{
             {R"(], "constraints": [{"style": 3}])", R"(constraints[0]: "style" needs "examples")"},
             {R"(], "examples": [["..", ".."]], "constraints": [{"style": 5}])", "from 2 to 4"},
             {R"(], "examples": [["..", ".x"]])", "examples[0]: row 2, column 2: 'x'"},
             {R"(], "examples": [["..", "."]])", "row 2 has 1 tiles"},
             {R"(], "examples": ["lost.txt"])", "lost.txt"},
             {R"(], "border": "lava")", "border: unknown tile 'lava'"},
             {R"(], "jumps": [[[1]]])", "jumps[0]: an arc is a list"},
             {R"(], "jumps": {"height": 3})", "jumps: this must be"},
             {R"(], "constraints": [{"locked": ["floor", "wall"]}])", "needs a lock"},
             {R"(], "constraints": [{"distance": ["@west", "floor"]}])", "choose from: @left"},
             {R"(, {"name": "door", "glyph": "+", "opened_by": "wall"}])",
              "tiles[2]: opened_by: a key must be"}}) {
        EXPECT_EQ(define(floor_and_wall + members), nullptr) << members;
        EXPECT_THAT(error(), HasSubstr(message));
    }
}

TEST_F(OwnGame, ContradictionsAreNamedBeforeTheSearch) {
    const std::string open = R"("examples": [["....", "....", "...."]], )";
    for (
        const auto &[members, message] : std::vector<std::pair<std::string, std::string>>{
            {R"("constraints": [{"count": "a", "min": 3}, {"count": ["a", "b"], "max": 2}])",
             "a_count needs 3 tiles, but"},
            {R"("border": "wall", "constraints": [{"count": "wall", "max": 9}])",
             "allows 9 tiles, but the other rules need 16"},
            {R"("constraints": [{"diameter": "floor", "min": 9}, {"diameter": "floor", "max": 8}])",
             "constraints[0] and constraints[1] leave no value"},
            {R"("constraints": [{"count": "end", "max": 0}, {"locked": ["start", "end"]}])",
             "needs the tile end, but a count allows none"},
            {R"("border": "wall", "constraints": [{"distance": ["@top", "end"]}])",
             "stops at an edge, but the border is all wall"},
            {open + R"("constraints": [{"count": "end", "min": 1}])", "no example has one"},
            {open + R"("border": "wall")", "cannot fill a 5x5 level with that border"}}) {
        define(locks_and_keys + ", " + members, 5, 5);
        for (const std::string command : {"evolve", "illuminate"}) {
            EXPECT_THAT(run(command + " --domain game.json -o out.h5").err,
                        AllOf(HasSubstr("no level can meet the rules: "), HasSubstr(message)));
        }
    }
}

TEST_F(OwnGame, AFruitlessSearchShowsItsClosestLevel) {
    define(floor_and_wall + R"(], "examples": [["#####", "#...#", "#...#", "#...#", "#####"]],
        "constraints": [{"diameter": "floor", "min": 20}, {"regions": "floor", "min": 2}])",
           6, 5);
    const Outcome outcome = run("evolve --domain game.json -o data.h5 --patience 0.01");
    EXPECT_EQ(outcome.status, 1);
    for (const char *part : {"example 1 (5x5) breaks a rule: floor_diameter is 4, but",
                             "the closest level scores 0.", "  ######\n  #....#\n",
                             "floor_diameter is 5, but must be at least 20; floor_regions is 1"}) {
        EXPECT_THAT(outcome.err, HasSubstr(part));
    }
}

TEST_F(OwnGame, EachNewRuleBlamesItsTiles) {
    auto blamed = [&](const std::string &members, const Level &level) {
        Domain domain = define(members, static_cast<int>(level.size()) / 2, 2);
        Json blame(blame_json(domain.get(), level.data(), 1));
        std::vector<json_int_t> tiles(json_array_size(json_array_get(blame.get(), 0)));
        for (size_t i = 0; i < tiles.size(); i++) {
            tiles[i] = json_integer_value(json_array_get(json_array_get(blame.get(), 0), i));
        }
        return tiles;
    };
    using testing::ElementsAre;
    EXPECT_THAT(blamed(floor_and_wall + R"(], "border": "wall")", {1, 1, 1, 1, 0, 1}),
                ElementsAre(4));
    EXPECT_THAT(
        blamed(floor_and_wall + R"(], "examples": [["..", ".."]], "constraints": [{"style": 2}])",
               {0, 0, 1, 0, 0, 0}),
        ElementsAre(1, 2, 4, 5));
    EXPECT_THAT(blamed(locks_and_keys + R"(, "constraints": [{"locked": ["start", "end"]}])",
                       {2, 6, 3, 0, 0, 0}),
                ElementsAre(0, 2, 3, 4, 5));
    EXPECT_THAT(blamed(locks_and_keys + R"(, "constraints": [{"connected": "end"},
        {"distance": ["start", "end"]}])",
                       {2, 6, 3, 0, 1, 4}),
                ElementsAre(2));
}

TEST_F(OwnGame, TrainingOnAHandfulPointsToExamples) {
    EXPECT_THAT(run("train " TEST_DATA "/cave.txt -o model.h5").err,
                HasSubstr("mlqd run --examples"));
}

TEST_F(OwnGame, ALockedRouteMayNameItsLock) {
    auto is_feasible = [&](const std::string &lock) {
        Domain domain =
            define(locks_and_keys + R"(, "constraints": [{"locked": ["start", "end"], "by": ")" +
                       lock + "\"}]",
                   6, 1);
        const Level level = {7, 2, 4, 6, 5, 3}; // The start, key a, lock A, key b and the end.
        return domain_feasible(domain.get(), level.data());
    };
    EXPECT_TRUE(is_feasible("A"));
    EXPECT_FALSE(is_feasible("B"));
}

TEST_F(OwnGame, MarkersStandOnTheExamplesGroundAndUnderGravityOnSomething) {
    Domain domain =
        define(R"("tiles": [{"name": "water", "glyph": "~"}, {"name": "air", "glyph": "."},
        {"name": "rock", "glyph": "#", "passable": false}, {"name": "hero", "glyph": "@", "marker": true}],
        "jumps": [], "examples": [["....", "....", "....", "####"]],
        "constraints": [{"count": "hero", "min": 1, "max": 1}])");
    for (const Glyphs &level : evolved(domain, 40)) {
        EXPECT_THAT(level, testing::ElementsAre("....", "....", testing::MatchesRegex("\\.*@\\.*"),
                                                "####"));
    }
}

TEST_F(OwnGame, MendingBringsNoiseIntoStyleAroundATemplate) {
    Domain domain =
        define(floor_and_wall + R"(], "examples": [")" TEST_DATA R"(/cave.txt"])", 24, 24);
    std::mt19937 noise(4);
    Level level(576), given(576, MLQD_ANY_TILE);
    std::ranges::generate(level, [&] { return noise() % 2; });
    level[300] = given[300] = 1;
    random_stream random = random_open(0, RANDOM_MENDING, 0);
    domain->ops->mend(domain.get(), level.data(), given.data(), &random);
    expect_in_style({glyphs_of(domain.get(), level)}, domain.get(), 3);
    EXPECT_EQ(level[300], 1);
    const std::string speck = "...\n.#.\n...\n";
    Domain small = define(floor_and_wall + R"(], "examples": [")" TEST_DATA R"(/cave.txt"])", 3, 3);
    EXPECT_FALSE(mlqd_read_template(context, write("speck.txt", speck), small.get(), level.data()));
    EXPECT_THAT(error(),
                HasSubstr("no example has the tiles of the 3x3 window from row 1, column 1"));
}
