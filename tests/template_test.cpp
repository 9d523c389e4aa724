// The mask against brute force: a kind is allowed exactly if some feasible grid goes on with it.
#include "support/fixture.h"

extern "C" {
#include "domain/completion.h"
}

#include <algorithm>
#include <array>
#include <numeric>
#include <random>

namespace {

using Templates = Fixture;

// Written apart from template.h, for whole grids.
bool obeys(const Level &grid, int width, const std::array<kind_rule, 4> &kinds) {
    for (int kind = 0; kind < 4; kind++) {
        auto count = std::count(grid.begin(), grid.end(), kind);
        if (count < kinds[kind].fewest || count > kinds[kind].most) {
            return false;
        }
    }
    auto is_special = [](uint8_t tile) { return tile >= 2; };
    Level rest = grid;
    int size = static_cast<int>(rest.size());
    std::vector<int> pending = {
        static_cast<int>(std::find_if(rest.begin(), rest.end(), is_special) - rest.begin())};
    while (!pending.empty()) {
        int tile = pending.back();
        pending.pop_back();
        if (tile >= 0 && tile < size && std::exchange(rest[tile], 1) != 1) {
            pending.insert(pending.end(),
                           {tile - width, tile + width, tile % width > 0 ? tile - 1 : -1,
                            tile % width < width - 1 ? tile + 1 : -1});
        }
    }
    return std::none_of(rest.begin(), rest.end(), is_special);
}

// Tries every way to fill the free tiles from `tile` on, checks the mask at each step that can be
// completed, and returns how many grids are feasible.
template <class Judge>
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are free tiles.
size_t enumerate(Level &grid, size_t tile, const grid_rules &rules, const Judge &is_feasible) {
    tile =
        std::find(grid.begin() + static_cast<long>(tile), grid.end(), MLQD_ANY_TILE) - grid.begin();
    if (tile == grid.size()) {
        return is_feasible(grid);
    }
    size_t total = 0;
    kind_set expected = 0;
    for (uint8_t kind = 0; kind < 4; kind++) {
        grid[tile] = kind;
        size_t count = enumerate(grid, tile + 1, rules, is_feasible);
        expected |= static_cast<kind_set>(count > 0) << kind;
        total += count;
    }
    grid[tile] = MLQD_ANY_TILE;
    if (total > 0 && !testing::Test::HasFailure()) {
        template_state so_far;
        template_clear(&so_far, &rules);
        for (int i = 0; i < rules.tiles; i++) {
            if (grid[i] != MLQD_ANY_TILE) {
                template_decide(&so_far, &rules, i, grid[i]);
            }
        }
        EXPECT_EQ(template_choices(&so_far, &rules, static_cast<int>(tile)), expected)
            << "tile " << tile << " of " << testing::PrintToString(grid);
    }
    return total;
}

size_t enumerate_small(Level grid, int width, const std::array<kind_rule, 4> &kinds) {
    grid_rules rules =
        grid_rules_for(width, static_cast<int>(grid.size()) / width, kinds.data(), 4);
    return enumerate(grid, 0, rules, [&](const Level &all) { return obeys(all, width, kinds); });
}

std::array<kind_rule, 4> needing(int fewest_resources, int most_resources, int bases) {
    return {{{TILE_PASSABLE, 0, MAX_TEMPLATE_TILES},
             {TILE_BLOCKS, 0, MAX_TEMPLATE_TILES},
             {TILE_LINKED, fewest_resources, most_resources},
             {TILE_LINKED, bases, bases}}};
}

} // namespace

TEST_F(Templates, EveryBeginningOfASmallGridHasTheExactMask) {
    EXPECT_GT(enumerate_small(Level(9, MLQD_ANY_TILE), 3, needing(4, 10, 2)), 1000U);
    EXPECT_GT(enumerate_small(Level(8, MLQD_ANY_TILE), 4, needing(1, 2, 2)), 1000U);
    EXPECT_GT(enumerate_small(Level(8, MLQD_ANY_TILE), 2, needing(0, 1, 1)), 1000U);
}

TEST_F(Templates, SmallTemplatesHaveTheExactMask) {
    std::mt19937 random(1);
    size_t possible = 0;
    for (int trial = 0; trial < 200; trial++) {
        Level grid(16);
        std::generate(grid.begin(), grid.end(), [&] { return random() % 12 ? random() % 2 : 2; });
        for (int i = 0; i < 5; i++) {
            grid[random() % grid.size()] = MLQD_ANY_TILE;
        }
        possible += enumerate_small(grid, 4, needing(1, 3, 1 + trial % 2)) > 0;
    }
    EXPECT_THAT(possible, testing::AllOf(testing::Gt(50U), testing::Lt(190U)));
}

// A state that has been asked about each tile in turn takes short cuts, which a new one cannot.
TEST_F(Templates, AskingAboutEachTileInTurnChangesNoMask) {
    std::mt19937 random(2);
    for (int trial = 0; trial < 400; trial++) {
        const int width = 1 + trial % 11;
        grid_rules rules = grid_rules_for(width, 9, needing(2, 4, 2).data(), 4);
        std::vector<int> order(rules.tiles);
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.begin() + (trial % 2 ? rules.tiles : 0), random);
        template_state asked, fresh;
        template_clear(&asked, &rules);
        template_clear(&fresh, &rules);
        for (int tile : order) {
            template_state copy = fresh;
            kind_set choices = template_choices(&copy, &rules, tile);
            ASSERT_EQ(template_choices(&asked, &rules, tile), choices)
                << trial << ", tile " << tile;
            ASSERT_NE(choices, 0U);
            int kind = 0;
            do {
                kind = static_cast<int>(random() % 10 ? random() % 2 : random() % 4);
            } while (!(choices >> kind & 1));
            template_decide(&asked, &rules, tile, kind);
            template_decide(&fresh, &rules, tile, kind);
        }
    }
}

// Evolved maps with holes, at sides whose rows straddle words. The domain itself is the judge.
TEST_F(Templates, SketchTemplatesHaveTheExactMaskOrAreRefused) {
    std::mt19937 random(2);
    size_t refused = 0;
    for (int side : {6, 8, 11, 32}) {
        Domain domain = sketch(side);
        Levels levels = evolve("", 3000, 1, side);
        for (int trial = 0; trial < (side < 32 ? 60 : 6); trial++) {
            Level grid = levels[levels.size() - 1 - random() % 1000];
            std::replace_if(
                grid.begin(), grid.end(), [&](uint8_t) { return random() % (2 * side) == 0; }, 1);
            for (int freed = 0; freed < 4;) {
                uint8_t &tile = grid[random() % grid.size()];
                if (tile >= 2 || random() % side == 0) {
                    tile = MLQD_ANY_TILE;
                    freed++;
                }
            }
            size_t count = enumerate(grid, 0, *domain->rules, [&](const Level &all) {
                return domain_feasible(domain.get(), all.data());
            });
            ASSERT_EQ(check_completable(context, domain.get(), grid.data(), "it"), count > 0);
            refused += count == 0;
        }
    }
    EXPECT_THAT(refused, testing::AllOf(testing::Gt(20U), testing::Lt(150U)));
}

TEST_F(Templates, ATemplateIsReadOrRefusedWithTheReason) {
    Domain domain = sketch(6);
    Level level(36);
    auto read = [&](const std::string &text) {
        bool ok = mlqd_read_template(context, write("t.txt", text), domain.get(), level.data());
        return ok ? "" : error().substr(error().find("t.txt"));
    };
    const std::string open = "??????\n??????\n??????\n??????\n";
    EXPECT_EQ(read("\xEF\xBB\xBFMy corner\r\nb.????\r\n# ? ? ? ? ?\r\n" + open), "");
    EXPECT_THAT(Level(&level[0], &level[7]), testing::ElementsAre(3, 0, 255, 255, 255, 255, 1));
    EXPECT_EQ(read("BB????\n??B???\n" + open),
              "t.txt: the base in row 2, column 3 is one too many; a level has at most 2");
    EXPECT_EQ(
        read("R#????\n#?B???\n" + open),
        "t.txt: no path can join the resource in row 1, column 1 to the base in row 2, column 3");
    EXPECT_EQ(read("B??#??\n###???\n" + open), "t.txt: it needs 4 more resource tiles and 1 more "
                                               "base tile, but has room for 2 within reach");
    EXPECT_EQ(read("B??x??\n??????\n" + open),
              "t.txt:1:4: 'x' is not a tile; the tiles are . # R B ?");
    const std::string blank = open + "??????\n??????\n";
    EXPECT_EQ(read(blank + "\n" + blank), "t.txt: it holds several levels, where one is needed");
    EXPECT_TRUE(load(write("t.txt", blank)).empty()) << "only a template may have undecided tiles";
    EXPECT_FALSE(mlqd_read_template(
        context, path("t.txt"), Domain(mlqd_domain_create(context, "sketch")).get(), level.data()));
    EXPECT_THAT(error(), testing::HasSubstr("found 6x6 sketch levels where 8x8"));
}
