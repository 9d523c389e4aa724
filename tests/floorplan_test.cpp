// Specifications, constraints and the tessellation. tests/python holds whole plans against Shapely.
#include "support/archives.h"

extern "C" {
#include "domain/floorplan/repair.h"
}

#include <cmath>

using testing::HasSubstr;

namespace {

class Floorplan : public ArchiveFixture {
  protected:
    // The cottage on a square grid, with its rooms' numbers drawn from the top left of the plot.
    std::unique_ptr<plan> drawn(const std::vector<std::string> &rows) {
        auto result = std::make_unique<plan>();
        plan_open(result.get(), cottage.get(), nullptr);
        for (size_t y = 0; y < rows.size(); y++) {
            for (size_t x = 0; x < rows[y].size(); x++) {
                result->owners[(y + 1) * 7 + x + 1] = rows[y][x] == '.' ? 0 : rows[y][x] - '0';
            }
        }
        repair_openings(result.get(), &random);
        return result;
    }

    mlqd_verdict judge(const plan *plan) {
        Level genome(cottage->genome_size);
        plan_pack(plan, genome.data());
        return verdict_on(cottage.get(), genome.data());
    }

    Domain cottage = make("cottage.json");
    random_stream random = random_open(1, RANDOM_DOMAIN, 0);
};

// Rooms named by letters, with a door for each pair of letters.
std::string rooms_with_doors(const std::string &letters, const std::string &doors,
                             const std::string &each = "") {
    std::string text = R"({"name": "floorplan", "rooms": [)";
    for (char letter : letters) {
        text += std::string(R"({"name": ")") + letter + R"(", "area": 20)" + each + "},";
    }
    text.back() = ']';
    text += R"(, "doors": [)";
    for (size_t i = 0; i < doors.size(); i += 3) {
        text += std::string("[\"") + doors[i] + "\", \"" + doors[i + 1] + "\"],";
    }
    text.back() = ']';
    return text + "}";
}

} // namespace

TEST_F(Floorplan, EveryCornerIsAsNearToItsCellsPointsAsToAny) {
    Domain domain = make("floorplan");
    auto made = std::make_unique<plan>();
    Level genome(domain->genome_size);
    for (int i = 0; i < 12; i++) {
        randomize_plan(domain.get(), genome.data(), &random);
        plan_open(made.get(), domain.get(), genome.data());
        auto distance = [&](point corner, int cell) {
            point at = point_of_cell(&made->spec->lattice, made->offsets, cell);
            return std::hypot(at.x - corner.x, at.y - corner.y);
        };
        for (int cell = 0; cell < made->spec->cell_count; cell++) {
            FOR_EACH_SIDE(side, &made->cells, cell) {
                point corner = made->cells.corners[side->from];
                double nearest = INFINITY;
                for (int other = 0; other < made->spec->cell_count; other++) {
                    nearest = std::min(nearest, distance(corner, other));
                }
                ASSERT_NEAR(distance(corner, cell), nearest, 1e-9);
                ASSERT_NEAR(distance(corner, side->neighbour), nearest, 1e-9);
            }
        }
    }
}

TEST_F(Floorplan, RectanglesHaveTheirTextbookFeatures) {
    mlqd_verdict verdict = judge(drawn({"1112", "1112", "33"}).get());
    ASSERT_TRUE(verdict.feasible) << verdict.problems;
    EXPECT_NEAR(verdict.features[0], 4 * M_PI * (6.0 / 100 + 2 * 2.0 / 36) / 3, 1e-6);
    EXPECT_NEAR(verdict.features[1], 1, 1e-9);
}

TEST_F(Floorplan, EachConstraintIsNamedAndRepaired) {
    for (const auto &[rows, problem] :
         std::vector<std::pair<std::vector<std::string>, std::string>>{
             {{"1112", "1112"}, "Porch is missing"},
             {{"1112", "111.", "33.2"}, "Bath is in 2 pieces"},
             {{"111.2", "111.2", "33"}, "Room <1> and Bath share no wall"},
             {{"1112", "1112", "3333", "3333"}, "Porch has 15.7 m2 where 4 are wanted"}}) {
        auto broken = drawn(rows);
        mlqd_verdict verdict = judge(broken.get());
        EXPECT_THAT(verdict.problems, HasSubstr(problem));
        EXPECT_LT(verdict.feasibility_score, 1);
        repair_plan(broken.get(), &random);
        EXPECT_STREQ(judge(broken.get()).problems, "") << problem;
    }
    auto shut = drawn({"1112", "1112", "33"});
    shut->openings[0] = shut->openings[1];
    EXPECT_STREQ(judge(shut.get()).problems, "Room <1> lacks a window\n");
    auto bulging = drawn({"1112", "1112", "33"});
    for (int i = 1; i <= 5; i++) {
        bulging->offsets[7 + i].y = bulging->offsets[7 * i + 1].x = -5;
        bulging->offsets[35 + i].y = bulging->offsets[7 * i + 5].x = 5;
    }
    EXPECT_THAT(judge(bulging.get()).problems, HasSubstr("most cells reach over the edge"));
    // Two diagonal neighbours that come to share a sliver of wall.
    auto pinched = drawn({"111", "1112", "33..2"});
    pinched->offsets[14 + 4] = {2, 2};
    EXPECT_THAT(judge(pinched.get()).problems, HasSubstr("Bath narrows to less than 0.5 m"));
}

TEST_F(Floorplan, ImpossibleSpecificationsAreRefusedWithTheReason) {
    std::string good = read_bytes(TEST_DATA "/cottage.json");
    expect_refused(changed(good, R"("area": 12)", R"("size": 12)"),
                   "rooms[0]: unknown key \"size\"");
    expect_refused(changed(good, R"("Porch"]])", R"("Attic"]])"),
                   "doors[1]: no room is called \"Attic\"");
    expect_refused(changed(good, R"("Porch"]])", R"("Bath"]])"), "have a door already");
    expect_refused(changed(good, R"(, ["Room <1>", "Porch"])", ""),
                   "no doors lead from an entrance to Porch");
    expect_refused(changed(good, R"("area": 12,)", R"("area": 2, "exterior": true,)"),
                   "no walls for windows");
    expect_refused(changed(good, R"(4, "windows": 1)", R"(4, "windows": 12)"), "too little wall");
    expect_refused(
        changed(good, R"("rooms")", R"("width": 20, "depth": 20, "cell_size": 4, "rooms")"),
        "too small for cells");
    expect_refused(changed(rooms_with_doors("abcd", "ab bc cd"), R"("rooms")",
                           R"("width": 7, "depth": 7, "rooms")"),
                   "the rooms need 80 m2, but the cells that fit on the plot have 49");
    const std::string four = "ab ac ad bc bd cd";
    expect_refused(rooms_with_doors("abcde", four + " ea eb ec ed"), "one floor");
    expect_refused(rooms_with_doors("abcxyz", "ax ay az bx by bz cx cy cz"), "one floor");
    expect_refused(rooms_with_doors("abcdefghij", "ab bc cd de ea af bg ch di ej fh hj jg gi if"),
                   "one floor");
    expect_refused(rooms_with_doors("abcd", four, R"(, "windows": 1)"), "one floor");
    EXPECT_TRUE(make(rooms_with_doors("abcde", four + " ea eb ec")));
    EXPECT_TRUE(make(rooms_with_doors("abcdefgh", "ag gc ce ea bh hd df fb ab gh cd ef")));
}

TEST_F(Floorplan, ARoomsNameStaysTextInAReport) {
    ASSERT_EQ(
        run("illuminate --domain " TEST_DATA "/cottage.json -n 100 -o a.h5 --report a.html").status,
        0);
    EXPECT_THAT(read_bytes(path("a.html")), HasSubstr("Room &#60;1&#62;"));
}
