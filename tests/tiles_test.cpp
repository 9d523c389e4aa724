#include "support/program.h"

extern "C" {
#include "domain/domain.h"
}

#include <algorithm>
#include <random>
#include <set>

using testing::HasSubstr;

namespace {

const std::string three_tiles = R"("tiles": [{"name": "floor", "glyph": "."},
    {"name": "wall", "glyph": "#", "passable": false}, {"name": "gem", "glyph": "R"}])";

class Tiles : public ProgramFixture {
  protected:
    Domain define(const std::string &members) {
        return Domain(mlqd_domain_load(context, write("game.json", "{" + members + "}")));
    }

    Domain shipped(const std::string &name) {
        return Domain(
            mlqd_domain_load(context, (TEST_DATA "/../../data/" + name + ".json").c_str()));
    }
};

const int far_away = 1000;

// Floyd and Warshall's distances between all tiles, through those of the walkable kinds.
std::vector<std::vector<int>> all_distances(const Level &level, int width,
                                            const std::set<int> &walkable) {
    int size = static_cast<int>(level.size());
    std::vector distance(size, std::vector(size, far_away));
    for (int a = 0; a < size; a++) {
        for (int b = 0; b < size; b++) {
            int steps = std::abs(a / width - b / width) + std::abs(a % width - b % width);
            distance[a][b] = steps <= 1 ? steps : far_away;
        }
    }
    for (int via = 0; via < size; via++) {
        for (int a = 0; walkable.count(level[via]) && a < size; a++) {
            for (int b = 0; b < size; b++) {
                distance[a][b] = std::min(distance[a][b], distance[a][via] + distance[via][b]);
            }
        }
    }
    return distance;
}

// The features that the test below defines, in its order.
std::vector<double> reference_features(const Level &level, int width) {
    int size = static_cast<int>(level.size());
    auto open = all_distances(level, width, {0, 2});
    double walls = 0, left_right = 0, top_bottom = 0, regions = 0;
    int diameter = 0, to_wall = far_away;
    for (int a = 0; a < size; a++) {
        walls += level[a] == 1;
        left_right += level[a] == level[a - a % width + width - 1 - a % width];
        top_bottom += level[a] == level[size - width - a / width * width + a % width];
        bool first_of_region = level[a] != 1;
        for (int b = 0; b < size; b++) {
            bool joined = level[a] != 1 && level[b] != 1 && open[a][b] < far_away;
            first_of_region &= !joined || b >= a;
            diameter = joined ? std::max(diameter, open[a][b]) : diameter;
            to_wall = level[a] == 2 && level[b] == 1 ? std::min(to_wall, open[a][b]) : to_wall;
        }
        regions += first_of_region;
    }
    return {walls / size,
            left_right / size,
            top_bottom / size,
            regions / std::ceil(size / 2.0),
            diameter / (size - 1.0),
            to_wall < far_away ? to_wall / (size - 1.0) : 1};
}

} // namespace

TEST_F(Tiles, FeaturesMatchAPlainReferenceAtAnySize) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 150; trial++) {
        int width = 1 + static_cast<int>(random() % 8);
        int height = 2 + static_cast<int>(random() % 4);
        Domain domain = define(three_tiles + ", \"width\": " + std::to_string(width) +
                               ", \"height\": " + std::to_string(height) +
                               R"(, "features": [{"ratio": "wall"}, {"symmetry": "horizontal"},
            {"symmetry": "vertical"}, {"regions": "passable"}, {"diameter": ["floor", "gem"]},
            {"distance": ["gem", "wall"]}])");
        ASSERT_NE(domain, nullptr) << error();
        Level level(width * height);
        std::generate(level.begin(), level.end(),
                      [&] { return random() % 12 == 0 ? 2 : random() % (2 + trial % 5) == 0; });
        mlqd_verdict verdict;
        mlqd_judge(domain.get(), level.data(), &verdict);
        ASSERT_THAT(std::vector(verdict.features, verdict.features + 6),
                    testing::Pointwise(testing::DoubleEq(), reference_features(level, width)))
            << width << " wide: " << testing::PrintToString(level);
    }
}

TEST_F(Tiles, EachBrokenConstraintIsExplained) {
    auto problems = [&](const std::string &top_rows) {
        write("level.txt",
              top_rows + "...........\n...........\n...........\n.EE........\n..........K\n");
        return run("features level.txt --domain dungeon").out;
    };
    EXPECT_THAT(problems("PD.........\n...........\n"), HasSubstr("level 1: feasible"));
    EXPECT_THAT(problems("PD.........\n#..........\n"),
                HasSubstr("player_key_door_distance has no path"));
    EXPECT_THAT(problems(".........PD\n...........\n"),
                HasSubstr("distance is 13, but must be at least 18"));
    EXPECT_THAT(problems("PD...#.#EEE\n......#....\n"),
                AllOf(HasSubstr("regions is 2, but must be at most 1"),
                      HasSubstr("enemy_count is 5, but must be at most 4")));
}

TEST_F(Tiles, AFaultyDefinitionIsRefusedWithItsPlace) {
    for (const auto &[members, message] : std::vector<std::pair<std::string, std::string>>{
             {"", "game.json: the domain definition has no \"name\" and no \"tiles\""},
             {"\n\"tiles\": [,", "game.json:2:11: "},
             {R"("tiles": [])", "it needs \"tiles\", a list of 1 to 64"},
             {R"("tiles": [{"name": "a", "glyph": "ab"}])", "tiles[0]: it needs a \"glyph\""},
             {R"("tiles": [{"name": "<b>", "glyph": "a"}])", "tiles[0]: it needs a \"name\""},
             {R"("tiles": [{"name": "a", "glyph": "a", "solid": true}])", "unknown key \"solid\""},
             {R"("tiles": [{"name": "a", "glyph": "a", "color": "red"}])",
              "a colour is written as"},
             {R"("tiles": [{"name": "a", "glyph": "a"}, {"name": "b", "glyph": "a"}])",
              "tiles[1]: it has the same glyph as a"},
             {three_tiles + R"(, "width": 9)", "give both"},
             {three_tiles + R"(, "width": 1000, "height": 1000)", "from 2 to 32768, not 1000000"},
             {three_tiles + R"(, "constraints": [{"count": "jem", "min": 1}])",
              "constraints[0]: unknown tile 'jem'; choose from: floor, wall, gem"},
             {three_tiles + R"(, "constraints": [{"count": "gem"}])",
              "needs \"min\", \"max\" or both"},
             {three_tiles + R"(, "constraints": [{"ratio": "gem", "min": 30}])",
              "a share from 0 to 1"},
             {three_tiles + R"(, "constraints": [{"connected": "wall"}])", "only passable tiles"},
             {three_tiles + R"(, "features": ["wall_ratio"])", "features[0]: it must be an object"},
             {three_tiles + R"(, "features": [{"ratio": "gem"}, {"count": "gem"}])",
              "features[1]: features[0] is called gem_ratio too"}}) {
        EXPECT_EQ(define(members), nullptr) << members;
        EXPECT_THAT(error(), HasSubstr(message));
    }
}

TEST_F(Tiles, ADefinitionIsItsOwnCanonicalForm) {
    for (const Domain &domain : {shipped("dungeon"), shipped("maze"), define(three_tiles)}) {
        Domain again(mlqd_domain_create(context, domain->definition));
        EXPECT_STREQ(again->definition, domain->definition);
    }
}

TEST_F(Tiles, VariationKeepsTheCountsAndReachesThemAll) {
    Domain dungeon = shipped("dungeon");
    random_stream random = random_open(1, RANDOM_SEARCH, 0);
    Level level(77);
    std::set<long> enemies;
    for (int step = 0; step < 2000; step++) {
        (step % 100 ? dungeon->ops->mutate : dungeon->ops->randomize)(dungeon.get(), level.data(),
                                                                      &random);
        for (int kind : {2, 3, 4}) {
            ASSERT_EQ(std::count(level.begin(), level.end(), kind), 1);
        }
        enemies.insert(std::count(level.begin(), level.end(), 5));
    }
    EXPECT_THAT(enemies, testing::ElementsAre(2, 3, 4));
}

TEST_F(Tiles, EvolutionGivesUpOnImpossibleConstraints) {
    define(three_tiles +
           R"(, "width": 2, "height": 1, "constraints": [{"regions": "gem", "min": 2}])");
    Outcome outcome = run("evolve --domain game.json -o data.h5 --threads 1 --patience 900");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err,
                HasSubstr("in the closest other, gem_regions is 1, but must be at least 2"));
}

TEST_F(Tiles, AnUntrainedModelObeysCountsAndConnectivityAndCanTakeNewRules) {
    const std::string game =
        three_tiles + R"(, "width": 9, "height": 4, "constraints": [{"connected": "passable"}, )";
    define(game + R"({"count": "gem", "min": 2, "max": 3}])");
    ASSERT_EQ(run("evolve --domain game.json -n 100 -o data.h5").status, 0);
    ASSERT_EQ(run("train data.h5 -o model.h5 --dim 4 --ffn 4 --max-maps 1 --device cpu").status, 0);
    EXPECT_THAT(run("sample model.h5 -n 300 -o out.txt --device cpu").out,
                HasSubstr("300 feasible of 300"));
    EXPECT_THAT(run("eval out.txt --train data.h5 --reruns 1").out,
                testing::ContainsRegex("feasibility +100.00%"));
    define(game + R"({"count": "gem", "min": 7, "max": 7}])");
    std::string drawn = run("sample model.h5 -n 10 --domain game.json --device cpu").out;
    EXPECT_EQ(std::count(drawn.begin(), drawn.end(), 'R'), 70);
    EXPECT_THAT(run("sample model.h5 --domain maze").err,
                HasSubstr("it makes 9x4 levels, but the domain's are 14x14"));
}

TEST_F(Tiles, AStudyRemembersItsDomain) {
    const std::string study = "study -o s --mode search --count 20 --reruns 1 --threads 1 --runs ";
    ASSERT_EQ(run(study + "1 --domain dungeon").status, 0);
    ASSERT_EQ(run(study + "2").status, 0);
    EXPECT_THAT(run("info s/fins-1/data.h5").out, HasSubstr("name dungeon"));
    EXPECT_THAT(run(study + "2 --domain maze").err, HasSubstr("begun with another --domain"));
}

// Its commands as they are printed, but small, and with a stand-in for the editor.
TEST_F(Tiles, TheTutorialRuns) {
    std::string page = read_bytes(TEST_DATA "/../../docs/tutorial.md");
    std::string script =
        "set -e\ntiled() { grep -q '<map' \"$1\"; }\n"
        "mlqd() { case $1 in evolve) set -- \"$@\" -n 2 --patience 900 ;;\n"
        "run) set -- \"$@\" -n 40 --patience 900 --dim 8 --ffn 8 --samples 4 --reruns 1 "
        "--device cpu ;;\n"
        "sample) set -- \"$@\" -n 3 --device cpu ;;\n"
        "esac; " MLQD_PROGRAM " \"$@\"; }\n";
    for (size_t at = 0; (at = page.find("```sh\n", at)) != std::string::npos;) {
        at += 6;
        script += page.substr(at, page.find("```", at) - at);
    }
    write("tutorial.sh", script);
    Outcome outcome = run("info edited.txt --domain vault.json", "sh tutorial.sh >&2 || exit 9");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, testing::ContainsRegex("count +3"));
}
