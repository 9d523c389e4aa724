// Wave Function Collapse against its examples, and the measures against the arithmetic of a small
// site.
#include "support/archives.h"

extern "C" {
#include "domain/evaluation.h"
#include "domain/site/site.h"
}

#include <set>

using testing::HasSubstr;

namespace {

using Layout = std::vector<std::string>;

Layout rows_in(const json_t *list) {
    Layout rows;
    for (size_t i = 0; i < json_array_size(list); i++) {
        rows.emplace_back(json_string_value(json_array_get(list, i)));
    }
    return rows;
}

std::set<std::string> adjacencies_in(const Layout &rows) {
    std::set<std::string> pairs;
    for (size_t y = 0; y < rows.size(); y++) {
        for (size_t x = 0; x < rows[y].size(); x++) {
            if (x > 0) {
                pairs.insert({rows[y][x - 1], '|', rows[y][x]});
            }
            if (y > 0) {
                pairs.insert({rows[y - 1][x], '/', rows[y][x]});
            }
        }
    }
    return pairs;
}

class Site : public ArchiveFixture {
  protected:
    Layout rows_of(const mlqd_domain *domain, const uint8_t *level) {
        std::unique_ptr<char, Deleter<free>> text(mlqd_level_json(context, domain, level));
        return rows_in(json_object_get(Json(json_loads(text.get(), 0, nullptr)).get(), "rows"));
    }

    Level layout(const std::string &rows) {
        mlqd_set_domain(context, yard.get());
        return load(write("a.jsonl", R"({"rows": [)" + rows + "]}")).at(0);
    }

    Domain yard = make("yard.json");
};

} // namespace

TEST_F(Site, LayoutsKeepToTheExamplesTheTemplateAndTheirGivenTiles) {
    Domain domain = make("site");
    Json definition(json_loads(domain->definition, 0, nullptr));
    std::set<std::string> shown;
    const json_t *examples = json_object_get(definition.get(), "examples");
    for (size_t i = 0; i < json_array_size(examples); i++) {
        shown.merge(adjacencies_in(rows_in(json_array_get(examples, i))));
    }
    Layout template_rows = rows_in(json_object_get(definition.get(), "site"));
    random_stream random = random_open(1, RANDOM_DOMAIN, 0);
    Level genome(domain->genome_size);
    domain->ops->randomize(domain.get(), genome.data(), &random);
    std::set<Layout> distinct;
    int fixed = 0;
    for (int i = 0; i < 60; i++) {
        Level parent = genome;
        domain->ops->mutate(domain.get(), genome.data(), &random);
        Layout rows = rows_of(domain.get(), genome.data());
        EXPECT_THAT(adjacencies_in(rows), testing::IsSubsetOf(shown));
        for (int tile = 0; tile < 32 * 32; tile++) {
            char given = template_rows[tile / 32][tile % 32];
            char glyph = rows[tile / 32][tile % 32];
            ASSERT_TRUE(given == '?' ? !strchr("H=x", glyph) : given == glyph);
            ASSERT_TRUE(!(genome[tile] & FIXED) ||
                        kind_in(genome.data(), tile) == kind_in(parent.data(), tile));
            fixed += genome[tile] / FIXED;
        }
        distinct.insert(rows);
    }
    EXPECT_GT(distinct.size(), 40);
    EXPECT_GT(fixed, 60);
}

TEST_F(Site, AWeightSetsHowOftenItsTileIsChosen) {
    Domain domain = make("site");
    const site_domain *site = as_site(domain.get());
    std::vector<long> open_tiles;
    for (int weight : {88, 128, 168}) {
        Level genome(domain->genome_size, USUAL_WEIGHT);
        std::fill_n(genome.begin(), site->tiles, 0);
        genome[site->tiles] = weight;
        ASSERT_TRUE(collapse(site, genome.data()));
        open_tiles.push_back(std::count(genome.begin(), genome.begin() + site->tiles, 0));
    }
    EXPECT_LT(open_tiles[0] + 30, open_tiles[1]);
    EXPECT_LT(open_tiles[1] + 30, open_tiles[2]);
}

TEST_F(Site, MeasuresMatchASmallSitesArithmetic) {
    Level level =
        layout(R"("========", "........", ".^^^^^^.", ".aaCaaa.", ".vvvvvv.", "........")");
    evaluation found = evaluate_genome(yard.get(), level.data());
    ASSERT_EQ(found.feasibility, 1);
    EXPECT_DOUBLE_EQ(found.features[FACADE_PER_UNIT] * 10, 12.0 / 5);
    EXPECT_DOUBLE_EQ(found.features[OPEN_AREA] * 48, 22);
    EXPECT_DOUBLE_EQ(found.features[BUILDINGS] * 100, 1);
    EXPECT_DOUBLE_EQ(found.objectives[VENTILATION], 1);
    EXPECT_DOUBLE_EQ(found.objectives[CARBON], (18 + 4 * 2) / 4.0 / 40);
    EXPECT_DOUBLE_EQ(found.objectives[UNITS], 5.0 / 40);
    EXPECT_DOUBLE_EQ(found.objectives[CORE_PROXIMITY], (0.75 + 1 + 1 + 0.75 + 0.5) / 5);
    // The road is four times the limit at one tile. That fades within two rows, and the building
    // shields the third but for its open ends.
    EXPECT_NEAR(found.objectives[QUIET] * 40, 24, 2);

    level = layout(R"("========", "........", ".^^^^^^.", ".aaaaaC.", ".vvvv.v.", "........")");
    EXPECT_THAT(verdict_on(yard.get(), level.data()).problems,
                testing::AllOf(HasSubstr("against the template or the examples"),
                               HasSubstr("1 units are more than 4")));
}

TEST_F(Site, AContradictionLeavesTheLayoutAsItWas) {
    Level level =
        layout(R"("========", "........", ".^^^^^^.", ".aaCaaa.", ".vvvvvv.", "^.......")");
    level[40] |= FIXED;
    Level before = level;
    EXPECT_FALSE(collapse(as_site(yard.get()), level.data()));
    EXPECT_EQ(level, before);
}

TEST_F(Site, TheShippedExamplesServeAnotherSite) {
    Domain domain = make(R"({"extends": "site", "name": "crossing", "ranges": {},
        "site": ["xx?=???H", "x??=???H", "=======H", "???=???H", "HHHHHHHH", "????????"]})");
    EXPECT_STREQ(domain->name, "crossing");
    EXPECT_EQ(domain->symbol_count, 48);
}

TEST_F(Site, BadDefinitionsAreRefusedWithThePlace) {
    std::string good = read_bytes(TEST_DATA "/yard.json");
    expect_refused(changed(good, "???C????", "???CC???"), "site, row 4, column");
    expect_refused(changed(good, "???C????", "???Z????"), "site: row 4, column 4");
    expect_refused(changed(good, ".aaCaa.", ".aaCaa"), "examples[0]: row 4 has 6 tiles");
    expect_refused(changed(good, ".aaCaa.", ".aaaaa."), "no tile with the role core");
    expect_refused(changed(good, R"("role": "core")", R"("role": "lift")"),
                   "catalogue[5]: it needs a \"role\"");
    expect_refused(changed(good, R"("site": [)", R"("ranges": {"buildings": [4, 2]}, "site": [)"),
                   "ranges: buildings needs");
}
