// Baba's rules, solvers and evolvers.
#include "support/archives.h"

extern "C" {
#include "domain/baba/imitation.h"
}

#include <cmath>
#include <deque>
#include <filesystem>
#include <map>
#include <set>

using testing::HasSubstr;

namespace {

const std::string glyphs = "._bsfoalrwkgvBSFOALRWKGV1234567890";

// Rows are joined by '/', and get a border.
struct Puzzle {
    explicit Puzzle(const std::string &rows)
        : width(int(std::min(rows.find('/'), rows.size())) + 2) {
        std::string text = std::string(width + 1, '_');
        for (char glyph : rows) {
            text += glyph == '/' ? "__" : std::string(1, glyph);
        }
        for (char glyph : text + std::string(width + 1, '_')) {
            tiles.push_back(glyphs.find(glyph));
        }
    }
    grid_view view() const {
        return {tiles.data(), width, int(tiles.size()) / width};
    }
    int width;
    Level tiles;
};

// A cell with several pieces shows '*'.
std::string picture_of(const board &board) {
    std::string text;
    for (int y = 1; y < board.height - 1; y++) {
        for (int cell = y * board.width + 1; cell < (y + 1) * board.width - 1; cell++) {
            int id = board.top[cell];
            text += id && board.under[id] ? '*' : glyphs[board.pieces[id].kind];
        }
        text += y + 2 < board.height ? "/" : "";
    }
    return text;
}

// The length of the shortest solution, 0 if there is none, or -1 after too many states. It copies
// whole boards, and neither hashes nor undoes.
int shortest_by_copying(grid_view level, size_t most_states) {
    std::deque<std::pair<board, int>> queue(1);
    board_open(&queue[0].first, level);
    std::set<std::string> seen;
    for (turn_log log; !queue.empty() && seen.size() < most_states; queue.pop_front()) {
        for (int each = 0; each < MOVES; each++) {
            board next = queue[0].first;
            if (play_turn(&next, move(each), &log)) {
                return queue[0].second + 1;
            }
            if (seen.emplace(reinterpret_cast<char *>(next.pieces),
                             (next.piece_count + 1) * sizeof(piece))
                    .second) {
                queue.emplace_back(next, queue[0].second + 1);
            }
        }
    }
    return queue.empty() ? 0 : -1;
}

class Baba : public ArchiveFixture {
  protected:
    Domain sized(int width, int height) {
        return make(R"({"name": "baba", "width": )" + std::to_string(width) + R"(, "height": )" +
                    std::to_string(height) + "}");
    }

    mlqd_solution solve(grid_view level, const mlqd_solve_options &options) {
        mlqd_solution solution;
        EXPECT_TRUE(mlqd_solve(context, sized(level.width, level.height).get(), level.tiles,
                               &options, &solution))
            << error();
        return solution;
    }

    bool wins(grid_view level, const char *moves) {
        return solve(level, {.moves = moves, .megabytes = 1}).outcome == MLQD_WON;
    }

    const std::string shipped = TEST_DATA "/../../data/levels/baba.json";
};

} // namespace

TEST_F(Baba, EachRuleDoesWhatItSays) {
    const char *const cases[][3] = {
        {"B12/b..", "rrr", "B12/..b"},                       // The border blocks.
        {"B12R15/br.r..", "rrrr", "B12R15/...brr"},          // Pushes go in chains.
        {"B12.../bF.K..", "rrrr", "B12.../...bFK"},          // Words are always pushed.
        {"B12R15R16/br.......", "r", "B12R15R16/br......."}, // STOP beats PUSH.
        {"B12/br.", "r", "B12/.*."},                         // A thing with no rule is floor.
        {"B12./bb..", "r", "B12./b.b."},                     // Players step in reading order.
        {"B12./..bb", "l", "B12./.bb."},
        {"B12S14/bs....", "r", "B12S14/......"}, // Removal takes both.
        {"B12R15G10/brg......", "r", "B12R15G10/.b......."},
        {"B12G10/bFg...", "r", "B12G10/.b*..."}, // Words never sink.
        {"B12B19L18/bl.......", "r", "B12B19L18/........."},
        {"B12R18R19/b.r......", "s", "B12R18R19/b........"}, // HOT and MELT removes itself.
        {"B12B14/b.....", "s", "B12B14/......"},
        {"B12B10/b.....", "s", "B12B10/......"},
        {"K17/.k.", "sss", "K17/.k."},            // A mover turns round and stays.
        {"B12K17/k.b...", "ss", "B12K17/..*..."}, // It may step onto a player,
        {"B12K17/....bk", "r", "B12K17/....bk"},  // but blocks one.
        {"B12B17/b.....", "r", "B12B17/.b...."},  // Nothing moves twice.
        {"B12B17/b.....", "rs", "B12B17/b....."}, // Which counts as being blocked.
        {"B12R1F/r..r..", "", "B12R1F/f..f.."},
        {"R1FR1R/r.....", "", "R1FR1R/r....."},          // X is X forbids a change.
        {"B12../bR.1F/r....", "r", "B12../.bR1F/f...."}, // Rules follow a word's move.
        {"B../1b./2..", "l", "B../1b./2.."},
        {".B../.1b./.2../....", "lr", ".B../1b../.2../...."}, // With no rule, nothing is YOU.
        {"21B/b..", "r", "21B/b.."}};                         // Rules do not read backwards.
    for (const auto &[start, moves, end] : cases) {
        board board;
        board_open(&board, Puzzle(start).view());
        EXPECT_EQ(play_moves(&board, moves), 0);
        EXPECT_EQ(picture_of(board), end) << start;
    }
    EXPECT_TRUE(wins(Puzzle("B12F13/b.f...").view(), "R R"));
    EXPECT_TRUE(wins(Puzzle("B12../bB.13").view(), "r"));
    EXPECT_FALSE(wins(Puzzle("B12F13F14/bf.......").view(), "r"));
}

TEST_F(Baba, EverySolverAgreesWithAPlainSearch) {
    Domain domain = sized(6, 6);
    Level tiles(36);
    std::map<bool, int> tally;
    for (int seed = 0; seed < 250; seed++) {
        random_stream random = random_open(seed, RANDOM_DOMAIN, 0);
        randomize_baba(domain.get(), tiles.data(), &random);
        mutate_baba(domain.get(), tiles.data(), &random);
        grid_view level = view_of(domain.get(), tiles.data());
        int shortest = shortest_by_copying(level, 300);
        for (const char *solver : {"shortest", "keke", "novelty"}) {
            if (shortest < 0) {
                break;
            }
            mlqd_solution found = solve(level, {.solver = solver, .megabytes = 64});
            ASSERT_EQ(found.outcome, shortest ? MLQD_WON : MLQD_UNSOLVABLE) << seed << solver;
            ASSERT_TRUE(!shortest || wins(level, found.moves)) << seed << solver;
            ASSERT_TRUE(*solver != 's' || int(strlen(found.moves)) == shortest) << seed;
            tally[shortest > 0]++;
        }
    }
    EXPECT_GT(std::min(tally[false], tally[true]), 100);
}

TEST_F(Baba, TheSolverCarriesOnFromMovesAndSaysWhyItStopped) {
    Puzzle puzzle("B12....../........./..F.1.3../........./b...R15.f/.r..r...r/.........");
    mlqd_solve_options options = mlqd_default_solve_options();
    options.moves = "RRU";
    mlqd_solution found = solve(puzzle.view(), options);
    EXPECT_THAT(found.moves, testing::StartsWith("rru"));
    EXPECT_TRUE(wins(puzzle.view(), found.moves));
    EXPECT_STREQ(found.start_rules, "baba-is-you\nrock-is-push\n");
    EXPECT_THAT(found.end_rules, HasSubstr("-is-win\n"));
    EXPECT_EQ(found.start_mechanics, 1 << MECHANIC_PUSH);

    Puzzle hopeless("3B12...../.R15...../.b.r.r.r./..r.r.r../.........");
    EXPECT_EQ(solve(hopeless.view(), {.solver = "keke", .states = 500, .megabytes = 9}).expanded,
              500);
    EXPECT_EQ(solve(hopeless.view(), {.solver = "novelty", .states = 500, .megabytes = 9}).outcome,
              MLQD_OUT_OF_STATES);
    EXPECT_EQ(
        solve(hopeless.view(), {.solver = "novelty", .seconds = 1e-6, .megabytes = 9}).outcome,
        MLQD_OUT_OF_TIME);
    EXPECT_EQ(solve(hopeless.view(), {.solver = "shortest", .megabytes = 1}).outcome,
              MLQD_OUT_OF_MEMORY);
    EXPECT_EQ(solve(hopeless.view(), {.moves = "u", .megabytes = 1}).outcome, MLQD_NOT_WON);
}

TEST_F(Baba, TheNineMechanicsAreThoseOfTheTable) {
    const char *const rules[] = {"R1R", "R1F", "R15",     "R17",    "R16",
                                 "R14", "R10", "R18/F19", "R12/F12"};
    for (int i = 0; i < MLQD_MECHANICS; i++) {
        EXPECT_EQ(solve(Puzzle(rules[i]).view(), {.megabytes = 1}).start_mechanics, 1 << i);
    }
    EXPECT_EQ(solve(Puzzle("R18/R12/R12/F13").view(), {.megabytes = 1}).start_mechanics, 0);
}

// A compiled program holds these on its own stack.
TEST_F(Baba, StructsKeepTheirSizes) {
    EXPECT_EQ(sizeof(mlqd_solve_options), 168);
    EXPECT_EQ(sizeof(mlqd_solution), 12448);
    EXPECT_EQ(sizeof(mlqd_imitate_options), 168);
    EXPECT_EQ(sizeof(mlqd_imitation), 88);
}

TEST_F(Baba, ItsCommandsAreInTheHelp) {
    for (std::string command : {"solve", "imitate", "mechanics"}) {
        EXPECT_THAT(run("--help").out, testing::HasSubstr("\n  " + command + " "));
    }
}

// Nothing can win here, and the search has many states to try before it knows.
TEST_F(Baba, ALogHearsOfOneLongSearch) {
    program = MLQD_TICKING_PROGRAM;
    write(
        "hard.json",
        R"({"levels": [{"ascii": "__________\n_B12.R16._\n_.r.r.r.._\n_..b.r..._\n_.F.1.3.._\n_........_\n__________"}]})");
    std::string log = run("solve hard.json --solver shortest --seconds 0.5 --threads 1").err;
    EXPECT_THAT(log, testing::ContainsRegex("<tick>\nsolving"));
}

TEST_F(Baba, DatasetsKeepItsFeaturesAndTrainingChecksThem) {
    const std::string train = " --conditional --dim 8 --ffn 8 --epochs 1 --device cpu --threads 2";
    ASSERT_EQ(run("evolve --domain baba -n 300 -o kept.h5").status, 0);
    ASSERT_EQ(run("convert kept.h5 plain.json").status, 0);
    EXPECT_THAT(run("train kept.h5 -o kept-model.h5" + train).err,
                testing::Not(testing::HasSubstr("again")));
    ASSERT_EQ(run("train plain.json -o plain-model.h5" + train).status, 0);
    EXPECT_TRUE(read_bytes(path("kept-model.h5")) == read_bytes(path("plain-model.h5")));
}

TEST_F(Baba, TheCommunitysSolutionsWin) {
    const char *levels = TEST_DATA "/../../../shared/levels/baba.json";
    if (!std::filesystem::exists(levels)) {
        GTEST_SKIP() << "the Keke competition's levels are not here";
    }
    EXPECT_THAT(run(std::string("solve --replay ") + levels).err,
                testing::HasSubstr("116 of 118 won"));
}

TEST_F(Baba, KekeFilesKeepTheirFieldsAndReadHoweverTheyAreSpaced) {
    write(
        "a.json",
        R"({"title": "Two levels", "levels": [{"id": 7, "name": "One", "author": null, "solution": "RR",
        "ascii": "________\r\n_B12F13_ \r\n_b f..._\r\n________\r\n"},
        {"id": "b", "solution": "l", "ascii": "_____\n_B12_\n_b.3_\n_____"}]})");
    ASSERT_EQ(run("convert a.json b.json").status, 0);
    EXPECT_THAT(read_bytes(path("b.json")),
                testing::AllOf(HasSubstr(R"("name": "One")"), HasSubstr(R"("solution": "RR")"),
                               HasSubstr("_b.f..._")));
    EXPECT_EQ(run("solve b.json --replay").out, "7      won: rr\nb      not won after l\n");
    Json results = run("solve a.json --json -o c.json").json();
    const json_t *second = json_array_get(results.get(), 1);
    EXPECT_STREQ(json_string_value(json_object_get(second, "outcome")), "unsolvable");
    for (const char *key : {"id", "won", "solution", "start_rules", "end_rules"}) {
        EXPECT_NE(json_object_get(second, key), nullptr);
    }
    EXPECT_EQ(load(path("c.json")), load(path("a.json")));
    EXPECT_THAT(read_bytes(path("c.json")), HasSubstr("Two levels"));
    EXPECT_EQ(run("render a.json -o a.svg").status, 0);
    write("d.json", changed(read_bytes(path("a.json")), "RR", "RX"));
    EXPECT_THAT(run("solve d.json --replay").err, HasSubstr("d.json: level 1: move 2"));
    write("d.json", changed(read_bytes(path("a.json")), "b.3", "b?3"));
    EXPECT_THAT(run("solve d.json").err, HasSubstr("d.json: level 2, row 3, column 3"));
    EXPECT_THAT(run("solve --replay " + shipped).err, HasSubstr("8 of 8 won"));
}

TEST_F(Baba, EvolvedAndSampledLevelsComeWithSolutionsThatWin) {
    write("small.json",
          R"({"name": "baba", "width": 7, "height": 7, "states": 100, "fewest_moves": 3})");
    ASSERT_EQ(run("evolve --domain small.json -n 600 -o a.json").status, 0);
    ASSERT_EQ(run("evolve --domain small.json -n 600 -o b.json --threads 1").status, 0);
    EXPECT_TRUE(read_bytes(path("a.json")) == read_bytes(path("b.json")));
    EXPECT_THAT(run("solve a.json --replay").err, HasSubstr("600 of 600 won"));
    Levels levels = load(path("a.json"));
    for (size_t i = 0; i < levels.size(); i += 30) {
        EXPECT_GE(shortest_by_copying({levels[i].data(), 7, 7}, 5000), 3);
    }
    Json matrix = run("mechanics a.json --json --unmade 172").json();
    std::set<int> simplest; // All 172 cells with up to two mechanics are made or unmade.
    for (const char *key : {"made", "unmade"}) {
        const json_t *cells = json_object_get(matrix.get(), key);
        EXPECT_GT(json_array_size(cells), 30);
        for (size_t i = 0; i < json_array_size(cells); i++) {
            int cell = int(number_at(json_array_get(cells, i), "cell"));
            EXPECT_TRUE(count_bits(cell) > 2 || simplest.insert(cell).second);
        }
    }
    EXPECT_EQ(simplest.size(), 172);

    // A model that has only ever seen one level can do little but repeat it.
    Levels same(60, levels[0]);
    Level bytes;
    for (const Level &level : same) {
        bytes.insert(bytes.end(), level.begin(), level.end());
    }
    Domain domain(mlqd_domain_load(context, path("small.json")));
    ASSERT_TRUE(
        mlqd_write_levels(context, path("same.h5"), domain.get(), bytes.data(), same.size()));
    ASSERT_EQ(run("train same.h5 -o m.h5 --conditional --dim 16 --ffn 16 --epochs 60 "
                  "--learning-rate 0.03")
                  .status,
              0);
    Outcome sampled = run("sample m.h5 -n 2");
    EXPECT_THAT(sampled.out, testing::ContainsRegex("^# solution: [udlrs]{3}"));
    write("sampled.txt", sampled.out);
    EXPECT_THAT(run("solve sampled.txt").err, HasSubstr("2 of 2 won"));
}

TEST_F(Baba, DivergenceFollowsItsFormula) {
    Puzzle puzzles[] = {Puzzle("B12../...../..b.."), Puzzle("B12./..../..../.b..")};
    std::map<Level, double> counts[2];
    reference references[2];
    for (int i = 0; i < 2; i++) {
        grid_view level = puzzles[i].view();
        reference_open(&references[i], level);
        for (int corner = 0; corner < level.width * (level.height - 2); corner++) {
            Level window;
            for (int at = 0; at < 9 && corner % level.width < level.width - 2; at++) {
                window.push_back(level.tiles[corner + at / 3 * level.width + at % 3]);
            }
            counts[i][window]++;
        }
        counts[i].erase(Level());
    }
    auto share = [&](int i, const Level &window) {
        return ((counts[i].contains(window) ? counts[i][window] : 0) + 1e-5) /
               ((15 + i + 1e-5) * (1 + 1e-5));
    };
    double expected = 0;
    for (int i = 0; i < 2; i++) {
        for (const auto &[window, count] : counts[i]) {
            expected += share(i, window) * std::log(share(i, window) / share(1 - i, window)) / 2;
        }
    }
    EXPECT_NEAR(pattern_divergence(&references[0].patterns, &references[1].patterns), expected,
                1e-12);
    EXPECT_EQ(pattern_divergence(&references[0].patterns, &references[0].patterns), 0);
    EXPECT_DOUBLE_EQ(useless_share(Puzzle("B12F/brrk").view()), 0.85 * 3 / 4 + 0.15 / 4);
}

TEST_F(Baba, TheEvolverPutsWantedRulesFirstAndThenFitness) {
    auto imitate = [&](const std::string &options) {
        return run("imitate --json --seed 2 " + options).json();
    };
    Json start = imitate("--generations 0 --start blank --want start_sink --want move");
    EXPECT_EQ(number_at(start.get(), "missing"), 2);
    Json free = imitate("--generations 300 --start blank --unverified");
    EXPECT_LT(number_at(free.get(), "fitness"), number_at(start.get(), "fitness") - 0.3);
    EXPECT_GT(number_at(imitate("--generations 0 --start random").get(), "divergence"),
              number_at(free.get(), "divergence"));
    Json bound = imitate("--generations 300 --want start_sink --want start_move -o a.json");
    EXPECT_EQ(number_at(bound.get(), "missing"), 0);
    EXPECT_THAT(run("solve a.json --replay").err, HasSubstr("1 of 1 won"));
    EXPECT_THAT(run("solve a.json --replay --json").out,
                testing::AllOf(HasSubstr("-is-sink"), HasSubstr("-is-move")));
    EXPECT_EQ(number_at(imitate("--generations 0 --start a.json").get(), "fitness"),
              number_at(bound.get(), "fitness"));
}
