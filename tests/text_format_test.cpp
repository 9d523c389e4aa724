#include "support/fixture.h"

#include <filesystem>
#include <random>

using testing::HasSubstr;

namespace {

using TextFormat = Fixture;

const std::string first = "B.#...\n..#.R.\nR.....\n###..R\n.R....\n.....B\n";
const std::string second = "######\nBRRRRB\n......\n......\n......\n######\n";
const std::string clean = first + "\n" + second;

std::string replaced(std::string text, const std::string &from, const std::string &to) {
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
        text.replace(at, from.size(), to);
    }
    return text;
}

std::string each_character(const std::string &text, const std::string &before,
                           const std::string &after) {
    std::string result;
    for (char character : text) {
        result.append(before)
            .append(1, character)
            .append(character == '\n' && after == "," ? "" : after);
    }
    return result;
}

} // namespace

TEST_F(TextFormat, FilesAsPeopleSaveThemReadLikeCleanOnes) {
    const std::string zero(1, '\0');
    for (const std::string &variant :
         {clean, "\xEF\xBB\xBF" + clean, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
          replaced(clean, "\n", " \t\xC2\xA0\n  "), "\n\n" + first + "\n \n\n" + second + "\n\n",
          clean.substr(0, clean.size() - 1), replaced(replaced(clean, "B", "b"), "R", "r"),
          replaced(replaced(replaced(replaced(clean, ".", "0"), "#", "1"), "R", "2"), "B", "3"),
          each_character(clean, "", ","), "1\n" + first + "\n# 27\n" + second,
          "# Map 10\n" + first + "Carte n\xC2\xB0 2\n" + second,
          "\xFF\xFE" + each_character(clean, "", zero),
          "\xFE\xFF" + each_character(clean, zero, ""), each_character(clean, "", zero)}) {
        EXPECT_EQ(load(write("maps.txt", variant)), (Levels{level_from(first), level_from(second)}))
            << variant << error();
    }
}

TEST_F(TextFormat, FaultsAreNamedWithTheirPlace) {
    for (const auto &[text, message] : std::vector<std::pair<std::string, std::string>>{
             {replaced(clean, "R.....", "R..x.."), "maps.txt:3:4: 'x' is not a tile"},
             {replaced(clean, "B.#...", "B.#..\xC3\xA9"), "maps.txt:1:6: U+00E9 is not a tile"},
             {replaced(clean, "###..R", "###.R"),
              "maps.txt:4: this row has 5 tiles, but line 1 has 6"},
             {first + second, "maps.txt:1: a sketch is square, but this is 6 wide and 12 high"},
             {first + "\nBB\nRR\n", "maps.txt:8: a sketch's side must be from 6 to 32, not 2"},
             {replaced(replaced(first, "#", "X"), ".", "-") + "\n" + second,
              "maps.txt:1:2: '-' is not a tile"},
             {first + "\nWWW..W\nW.R.WW\n\n" + second, "maps.txt:8:1: 'W' is not a tile"},
             {replaced(clean, "B.#...", "BXX.X."), "maps.txt:1:2: 'X' is not a tile"},
             {clean + "??..??\n", "maps.txt:14:1: '?' is not a tile"},
             {"just words\n", "maps.txt:1:1: 'j' is not a tile"},
             {"\n\n", "holds no levels"},
             {"", "the file is empty"},
             {std::string("PK\3\4\0\0", 6), "neither text nor HDF5"},
             {std::string(5000, '.'), "over 4096 characters"},
             {replaced(std::string(20000, 'x'), "x", "......\n"),
              "32768 in all, so put a blank line"}}) {
        EXPECT_TRUE(load(write("maps.txt", text)).empty());
        EXPECT_THAT(error(), HasSubstr(message));
        EXPECT_EQ(mlqd_error_status(context), MLQD_BAD_INPUT);
    }
}

TEST_F(TextFormat, RoundTripsAtAnySide) {
    for (int side : {6, 8, 13, 32}) {
        Levels levels = evolve("maps.txt", 1300, side, side);
        EXPECT_EQ(load(path("maps.txt")), levels);
    }
}

TEST_F(TextFormat, RandomDamageNeverCrashes) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 2000; trial++) {
        std::string text = clean;
        for (unsigned edits = 1 + random() % 4; edits > 0; edits--) {
            text.replace(random() % text.size(), random() % 3, random() % 3,
                         static_cast<char>(random()));
        }
        Levels levels = load(write("maps.txt", text));
        ASSERT_NE(levels.empty(), error().empty());
    }
}

TEST_F(TextFormat, AFolderIsItsLevelFilesInOrder) {
    std::filesystem::create_directory(path("maps"));
    EXPECT_TRUE(load(path("maps")).empty());
    EXPECT_THAT(error(), HasSubstr("or .tmj file in this folder"));
    write("maps/map10.txt", second);
    write("maps/map9.TXT", first);
    write("maps/notes.md", "not a level");
    write("maps/metrics.csv", "nor,this");
    write("maps/README.txt", "or this");
    Level evolved = evolve("maps/more.h5", 1)[0];
    EXPECT_EQ(load(path("maps")), (Levels{level_from(first), level_from(second), evolved}));

    mlqd_eval_options options = mlqd_default_eval_options();
    mlqd_metrics metrics;
    EXPECT_FALSE(mlqd_eval(context, path("maps"), nullptr, &options, &metrics));
    EXPECT_THAT(error(), HasSubstr("more.h5: /tiles: found 8x8 sketch levels where 6x6"));
}
