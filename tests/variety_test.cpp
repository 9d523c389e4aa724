// Tests what makes a generator varied: lineages, symmetries, a model's own decoding, spreads, the
// measure of position, and the features that datasets keep.
#include "support/program.h"

extern "C" {
#include "domain/domain.h"
#include "io/level_set.h"
#include "metrics/spread.h"
}

#include <hdf5.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

using testing::HasSubstr;
using testing::Not;

namespace {

class Variety : public ProgramFixture {
  protected:
    std::string succeed(const std::string &arguments) {
        Outcome outcome = run(arguments + " --device cpu");
        EXPECT_EQ(outcome.status, 0) << arguments << ": " << outcome.err;
        return outcome.out;
    }

    // Writes a 4x4 domain with one gem, and levels that all have it in the second cell of the top
    // row.
    void write_gems(const std::string &more_keys) {
        write("gem.json",
              R"({"width": 4, "height": 4, "features": [{"symmetry": "horizontal"}], )" +
                  more_keys +
                  R"("tiles": [{"name": "floor", "glyph": "."}, {"name": "gem", "glyph": "*"}],
              "constraints": [{"count": "gem", "min": 1, "max": 1}]})");
        std::string levels;
        for (int i = 0; i < 800; i++) {
            levels += ".*..\n....\n....\n....\n\n";
        }
        write("gems.txt", levels);
    }

    // Returns the cells in which a model of those levels often puts the gem.
    std::set<size_t> learned_cells(const std::string &more_keys, const std::string &options = "") {
        write_gems(more_keys);
        succeed("train gems.txt --domain gem.json -o gems.h5 --epochs 10 --top-p 1" + quick +
                options);
        succeed("sample gems.h5 -n 400 -o drawn.h5");
        std::map<size_t, int> counts;
        std::set<size_t> cells;
        for (const Level &level : load(path("drawn.h5"))) {
            size_t cell = std::find(level.begin(), level.end(), 1) - level.begin();
            if (++counts[cell] == 20) {
                cells.insert(cell);
            }
        }
        return cells;
    }

    const std::string quick =
        " --architecture grid --dim 16 --ffn 16 --layers 1 --learning-rate 0.02 ";
};

int least_difference(const Levels &levels) {
    int least = INT_MAX;
    for (size_t i = 0; i < levels.size(); i++) {
        for (size_t j = 0; j < i; j++) {
            least = std::min(least, std::inner_product(levels[i].begin(), levels[i].end(),
                                                       levels[j].begin(), 0, std::plus<>(),
                                                       std::not_equal_to<>()));
        }
    }
    return least;
}

} // namespace

TEST_F(Variety, TrainingShowsTheGroupThatTheSymmetriesGenerate) {
    using Cells = std::set<size_t>;
    const Cells all = {1, 2, 4, 7, 8, 11, 13, 14};
    EXPECT_EQ(learned_cells(""), Cells{1});
    EXPECT_EQ(learned_cells("", "--symmetries all"), all);
    EXPECT_EQ(learned_cells(R"("symmetries": ["horizontal"], )", "--symmetries all"),
              (Cells{1, 2}));
    EXPECT_EQ(learned_cells(R"("symmetries": ["vertical"], )"), (Cells{1, 13}));
    EXPECT_EQ(learned_cells(R"("symmetries": ["diagonal"], )"), (Cells{1, 4}));
    EXPECT_EQ(learned_cells(R"("symmetries": ["vertical", "diagonal"], )"), all);
    EXPECT_EQ(learned_cells(R"("symmetries": ["vertical"], )", "--symmetries none"), Cells{1});
}

// Every level is symmetric from left to right and not from top to bottom, until it is turned.
TEST_F(Variety, AFeatureChangesWithTheSymmetry) {
    write(
        "bars.json",
        R"({"width": 2, "height": 2, "symmetries": ["diagonal"], "features": [{"symmetry": "horizontal"}],
        "tiles": [{"name": "floor", "glyph": "."}, {"name": "wall", "glyph": "#"}]})");
    std::string levels;
    for (int i = 0; i < 800; i++) {
        levels += "##\n..\n\n";
    }
    write("bars.txt", levels);
    succeed("train bars.txt --domain bars.json -o bars.h5 --conditional --epochs 4" + quick);
    const std::string ask =
        "sample bars.h5 -n 1 --keep-infeasible --top-p 0.6 --target horizontal_symmetry=";
    EXPECT_EQ(succeed(ask + "1"), "##\n..\n");
    EXPECT_EQ(succeed(ask + "0"), "#.\n#.\n");
}

TEST_F(Variety, AWindowThatIsNotSquareDropsTheDiagonal) {
    write_gems(R"("symmetries": ["diagonal"], )");
    EXPECT_THAT(succeed("convert gems.txt windows.h5 --domain gem.json --window 4x3"),
                HasSubstr("1600 levels"));
}

TEST_F(Variety, BadSymmetriesAreNamed) {
    for (auto [list, cause] : {std::pair{R"("horizontal")", "must be a list"},
                               {R"(["vertical", 3])", "symmetries[1]"},
                               {R"(["sideways"])", "choose from: horizontal"},
                               {R"(["diagonal"])", "needs a square level"}}) {
        write("bad.json", std::string(R"({"extends": "dungeon", "symmetries": )") + list + "}");
        EXPECT_THAT(run("evolve -o x.h5 --domain bad.json").err, HasSubstr(cause));
    }
}

TEST_F(Variety, LineagesBalanceTheBoardAndTheCountsOnAnyNumberOfThreads) {
    succeed("evolve --algo lineages -n 40000 -o data.h5");
    Levels levels = load(path("data.h5"));
    std::map<long, int> counts;
    for (const Level &level : levels) {
        counts[std::count(level.begin(), level.end(), 2)]++;
    }
    for (long resources = 4; resources <= 10; resources++) {
        EXPECT_GT(counts[resources], 40000 / 20) << resources;
    }
    EXPECT_THAT(succeed("eval data.h5 --reruns 1"), Not(HasSubstr("Lopsided")));
    EXPECT_GT(std::count(levels[0].begin(), levels[0].end(), 1) +
                  std::count(levels[1].begin(), levels[1].end(), 1),
              12)
        << "it began too soon";
    succeed("evolve --algo lineages -n 2000 -o one.txt --threads 1");
    succeed("evolve --algo lineages -n 2000 -o three.txt --threads 3");
    EXPECT_TRUE(read_bytes(path("one.txt")) == read_bytes(path("three.txt")));
}

TEST_F(Variety, LineagesKeepAMarginWhereThereIsRoomForOne) {
    auto lengths = [&](int least) {
        write("row.json", R"({"width": 12, "height": 1, "features": [{"distance": ["a", "b"]}],
            "tiles": [{"name": "floor", "glyph": "."}, {"name": "a", "glyph": "A"}, {"name": "b", "glyph": "B"}],
            "constraints": [{"count": "a", "min": 1, "max": 1}, {"count": "b", "min": 1, "max": 1},
            {"distance": ["a", "b"], "min": )" +
                              std::to_string(least) + "}]}");
        succeed("evolve --algo lineages --domain row.json -n 500 -o rows.h5");
        std::set<long> found;
        for (const Level &level : load(path("rows.h5"))) {
            found.insert(std::abs(std::find(level.begin(), level.end(), 1) -
                                  std::find(level.begin(), level.end(), 2)));
        }
        return found;
    };
    EXPECT_EQ(lengths(6), (std::set<long>{10, 11}));
    EXPECT_EQ(lengths(11), std::set<long>{11});
}

// The stored model has barely learned, so only the mask can keep its door out of the way.
TEST_F(Variety, AGridModelsDoorSeldomCutsOffItsKey) {
    auto cut_off = [&](const std::string &model) {
        succeed("sample " + model + " --keep-infeasible -n 400 -o drawn.h5");
        std::string verdicts = succeed("features drawn.h5");
        int count = 0;
        for (size_t at = 0; (at = verdicts.find("has no path", at + 1)) != std::string::npos;) {
            count++;
        }
        return count;
    };
    succeed("evolve --domain dungeon --algo lineages -n 500 -o data.h5");
    succeed("train data.h5 -o paper.h5 --dim 8 --ffn 8 --epochs 2 --learning-rate 0.02 --top-p 1");
    EXPECT_GT(cut_off("paper.h5"), 15);
    EXPECT_LE(cut_off(TEST_DATA "/format1/grid.h5"), 4);
}

TEST_F(Variety, AnOptionOverridesTheDecodingThatAModelStores) {
    const std::string data = TEST_DATA "/format1/dataset.h5";
    succeed("train " + data + " -o own.h5 --epochs 1 --top-p 0.7 --temperature 1.5" + quick);
    auto draw = [&](const std::string &options) { return succeed("sample -n 20 " + options); };
    EXPECT_EQ(draw("own.h5"), draw("own.h5 --top-p 0.7 --temperature 1.5"));
    EXPECT_NE(draw("own.h5"), draw("own.h5 --top-p 0.9"));
    EXPECT_NE(draw("own.h5"), draw("own.h5 --temperature 1"));
    const std::string old = TEST_DATA "/format1/model.h5";
    EXPECT_EQ(draw(old), draw(old + " --top-p 0.9 --temperature 1"));
    EXPECT_FLOAT_EQ(mlqd_default_sample_options().top_p, 0.9);
    EXPECT_THAT(run("train " + data + " -o x.h5 --top-p 0").err, HasSubstr("top-p must be"));
}

TEST_F(Variety, ASpreadTakesOneOfEachFamilyAndSeesThroughMirrors) {
    Domain domain = sketch();
    std::mt19937 random(3);
    Levels ancestors(6, Level(64));
    for (Level &level : ancestors) {
        std::generate(level.begin(), level.end(), [&] { return random() % 2; });
    }
    Level pool;
    for (int i = 0; i < 120; i++) {
        Level level = ancestors[i / 20];
        level[random() % 64] ^= 1;
        std::reverse(level.begin(), i % 2 ? level.end() : level.begin());
        pool.insert(pool.end(), level.begin(), level.end());
    }
    std::vector<size_t> chosen(6);
    ASSERT_TRUE(choose_spread(context, domain.get(), pool.data(), 120, 6, chosen.data()));
    for (size_t family = 0; family < 6; family++) {
        EXPECT_EQ(chosen[family] / 20, family);
    }
}

TEST_F(Variety, ASampledSpreadDiffersMoreAndKeepsToTheRequest) {
    const std::string sample = "sample " TEST_DATA "/format1/model.h5 -n 20 ";
    succeed(sample + "-o plain.h5");
    succeed(sample + "--spread --unique -o spread.h5 --threads 1");
    Levels spread = load(path("spread.h5"));
    EXPECT_EQ(spread.size(), 20U);
    EXPECT_GT(least_difference(spread), least_difference(load(path("plain.h5"))) + 2);
    succeed(sample + "--spread -o spread.h5 --threads 3");
    EXPECT_EQ(load(path("spread.h5")), spread);

    Json aimed = run(sample + "--spread --target wall_ratio=0.2..0.3 --json").json();
    EXPECT_EQ(number_at(aimed.get(), "off_target"), 0);
    Json missed = run(sample + "--spread --target wall_ratio=1 --polish 0 --json").json();
    EXPECT_EQ(number_at(missed.get(), "off_target"), 20);
    Json loose = run(sample + "--spread --unconstrained --json").json();
    EXPECT_LT(number_at(loose.get(), "feasibility_ratio"), 0.9);

    succeed(sample + "-n 1 -o whole.txt");
    write("few.txt", "B.R.R.\n??....\n.R.R.B\n??....\n......\n......\n");
    succeed(
        sample +
        "-n 12 --spread --unique --template few.txt --top-p 1 --target wall_ratio=0.9 -o few.h5");
    EXPECT_GT(least_difference(load(path("few.h5"))), 0);
    EXPECT_THAT(run(sample + "--spread --unique --template whole.txt").err, HasSubstr("gave up"));
    EXPECT_THAT(run(sample + "--spread -n 10001").err, HasSubstr("from 1 to 10000"));
    EXPECT_EQ(run(sample + "--spread --keep-infeasible").status, 2);
}

TEST_F(Variety, ASheetReachesPastTheTwinsAtTheStartOfAFile) {
    const std::string empty = "......\n......\n......\n......\n......\n......\n\n";
    std::string levels;
    for (int i = 0; i < 3000; i++) {
        levels += i < 2000 ? empty : "B.R.R.\n" + empty.substr(7);
    }
    write("levels.txt", levels);
    EXPECT_THAT(succeed("render levels.txt -n 2 -o spread.svg"), HasSubstr("a spread of 2"));
    EXPECT_THAT(succeed("render levels.txt -n 2 --first -o first.svg"), HasSubstr("the first 2"));
    EXPECT_GT(read_bytes(path("spread.svg")).size(), read_bytes(path("first.svg")).size() + 500);
}

TEST_F(Variety, EvalWarnsOfLopsidedLevelsUnlessTheyAreFewOrMeantToLean) {
    write_gems("");
    const std::string eval = "eval --domain gem.json --reruns 1 ";
    EXPECT_THAT(succeed(eval + "gems.txt --report report.html"),
                testing::AllOf(HasSubstr("100% of the gem tiles are in the left half"),
                               HasSubstr("in the top half"), HasSubstr(".@..")));
    EXPECT_THAT(read_bytes(path("report.html")), HasSubstr("gem tiles are in the left half"));
    write("few.txt", read_bytes(path("gems.txt")).substr(0, 4 * 21));
    EXPECT_THAT(succeed(eval + "few.txt"), Not(HasSubstr("Lopsided")));
    EXPECT_THAT(succeed(eval + "few.txt --train gems.txt"),
                HasSubstr("Lopsided: in the training split"));
    std::string last;
    for (int i = 0; i < 30; i++) {
        last += "....\n....\n....\n...*\n\n";
    }
    write("last.txt", last);
    EXPECT_THAT(succeed(eval + "last.txt"), HasSubstr("gem tiles pile up in the last cell"));
    write_gems(R"("symmetries": ["horizontal"], )");
    EXPECT_THAT(succeed(eval + "gems.txt"),
                testing::AllOf(HasSubstr("left half"), Not(HasSubstr("top half"))));
}

TEST_F(Variety, DatasetsKeepCostlyFeatures) {
    write("swing.json", R"({"name": "swing", "horizon": 3, "tries": 1})");
    const std::string illuminate = "illuminate -o archive.h5 --history data.h5 -n 60 ";
    for (const std::string &command : std::vector<std::string>{
             "evolve --domain swing.json -n 700 -o data.h5",
             "evolve --domain swing.json --algo map-elites -n 90 -o data.h5",
             illuminate + "--domain swing.json --initial 20", illuminate + "--resume"}) {
        succeed(command);
        level_set set;
        ASSERT_TRUE(level_set_load(&set, context, path("data.h5"), nullptr, 0)) << error();
        const size_t width = set.domain->feature_count;
        EXPECT_NE(set.features, nullptr) << command;
        for (size_t i = 0; set.features && i < set.count; i += 7) {
            mlqd_verdict verdict;
            mlqd_judge(set.domain, set.levels + i * set.domain->genome_size, &verdict);
            EXPECT_EQ(std::vector(set.features + i * width, set.features + (i + 1) * width),
                      std::vector<float>(verdict.features, verdict.features + width))
                << command << ", level " << i;
        }
        level_set_close(&set);
    }
}

TEST_F(Variety, FeaturesThatNoLongerFitAreMeasuredAgain) {
    write("swing.json", R"({"name": "swing", "horizon": 3, "tries": 1})");
    const std::string train =
        "train data.h5 --conditional --dim 8 --ffn 8 --epochs 1 --device cpu -o ";
    succeed("evolve --domain swing.json -n 100 -o data.h5");
    EXPECT_THAT(run(train + "kept.h5").err, Not(HasSubstr("measured again")));

    const std::vector<float> wrong(100 * MLQD_MAX_FEATURES, 0.123F);
    hid_t file = H5Fopen(path("data.h5"), H5F_ACC_RDWR, H5P_DEFAULT);
    hid_t features = H5Dopen2(file, "features", H5P_DEFAULT);
    ASSERT_GE(H5Dwrite(features, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, wrong.data()), 0);
    H5Dclose(features);
    H5Fclose(file);
    EXPECT_THAT(run(train + "measured.h5").err, HasSubstr("measured again"));
    EXPECT_TRUE(read_bytes(path("kept.h5")) == read_bytes(path("measured.h5")));
}

TEST_F(Variety, TheGamePresetIsTheDefaultForTilesAndResumes) {
    const std::string small = " -n 300 --samples 5 --reruns 1 --dim 8 --ffn 8 -o game";
    EXPECT_THAT(succeed("run --domain dungeon" + small), HasSubstr("game preset"));
    EXPECT_THAT(succeed("run -o game --resume --reruns 1"), HasSubstr("game preset"));
    EXPECT_THAT(succeed("info game/model.h5"),
                testing::AllOf(testing::ContainsRegex("architecture +grid"),
                               testing::ContainsRegex("top_p +0.993")));
    EXPECT_THAT(run("run --domain site --preset game").err, HasSubstr("the game preset"));
    EXPECT_THAT(run("run --domain site --architecture grid").err,
                HasSubstr("the grid architecture"));
    EXPECT_THAT(run("study --preset game").err, HasSubstr("choose from: small, paper"));
}
