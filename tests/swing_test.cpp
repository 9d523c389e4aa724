// Cave Swing against its rules, written out plainly.
#include "support/archives.h"

extern "C" {
#include "base/context.h"
#include "domain/swing/swing.h"
}

#include <cmath>
#include <numeric>

namespace {

struct Plays {
    swing_play ends[PLAYS];
    swing_trace traces[PLAYS];
};

class Swing : public ArchiveFixture {
  protected:
    std::unique_ptr<Plays> play(const std::string &agent, const Level &genome) {
        auto plays = std::make_unique<Plays>();
        play_genome(make(R"({"name": "swing", )" + agent + "}").get(), genome.data(), plays->ends,
                    plays->traces);
        return plays;
    }
};

// Each tick is predicted from the two before, as the game is chaotic.
void expect_follows_the_rules(const cave &cave, const swing_play &end, const swing_moment *trace) {
    double gap = 2500.0 / (cave.anchors + 1);
    swing_moment before = {250, 125, -1};
    swing_moment now = before;
    double y_sum = 0;
    for (int t = 0; t < end.ticks; t++) {
        ASSERT_TRUE(now.x >= -1e-3 && now.x < 2500.001 && now.y >= 0 && now.y <= 250);
        double anchor = trace[t].anchor_x;
        if (anchor >= 0 && now.anchor_x >= 0) {
            ASSERT_EQ(anchor, now.anchor_x);
        }
        for (int i = 0; anchor >= 0 && now.anchor_x < 0 && i < cave.anchors; i++) {
            ASSERT_NEAR(std::remainder(anchor - gap / 2, gap), 0, 1e-2);
            ASSERT_LE(fabs(anchor - now.x), fabs(gap / 2 + i * gap - now.x) + 1e-2);
            ASSERT_LT(anchor, gap * cave.anchors);
        }
        double stiffness = anchor >= 0 ? cave.stiffness : 0;
        ASSERT_NEAR(trace[t].x - now.x,
                    (now.x - before.x) * cave.loss + cave.gravity_x + stiffness * (anchor - now.x),
                    2e-3);
        ASSERT_NEAR(trace[t].y - now.y,
                    (now.y - before.y) * cave.loss + cave.gravity_y + stiffness * (100 - now.y),
                    2e-3);
        before = now;
        now = trace[t];
        y_sum += now.y;
    }
    bool is_inside = now.x >= 0 && now.y >= 0 && now.y <= 250;
    EXPECT_EQ(end.won, is_inside && now.x >= 2500);
    EXPECT_TRUE(end.won || !is_inside || end.ticks == 500);
    EXPECT_NEAR(end.score, 10 * (now.x - now.y) - end.ticks + (end.won ? 1000 : -1000), 0.1);
    EXPECT_NEAR(end.mean_y, y_sum / end.ticks, 1e-2);
}

const Level uphill = {7, 110, 120, 60, 200};

} // namespace

TEST_F(Swing, EveryPlayFollowsTheRulesOnEveryInstructionSet) {
    for (const Level &genome :
         {uphill, {15, 0, 240, 240, 0}, {0, 120, 80, 200, 0}, {7, 240, 0, 0, 240}}) {
        std::vector<float> portable;
        for (int isa = ISA_PORTABLE; isa <= std::min(best_instruction_set(), ISA_AVX512); isa++) {
            context->isa = instruction_set(isa);
            auto plays = play(R"("horizon": 40, "tries": 2)", genome);
            std::vector<float> scores;
            for (int i = 0; i < PLAYS; i++) {
                expect_follows_the_rules(cave_of(genome.data()), plays->ends[i], plays->traces[i]);
                scores.push_back(plays->ends[i].score);
            }
            portable = portable.empty() ? scores : portable;
            EXPECT_EQ(scores, portable);
        }
    }
}

TEST_F(Swing, ThePapersAgentWinsAndOutscoresAShortSightedOne) {
    auto weak = play(R"("horizon": 2, "tries": 1)", uphill);
    auto strong = play(R"("tries": 20)", uphill);
    auto median = [](swing_play *ends) {
        std::ranges::sort(ends, ends + PLAYS, {}, &swing_play::score);
        return ends[PLAYS / 2].score;
    };
    EXPECT_GE(std::ranges::count_if(strong->ends, &swing_play::won), 17);
    EXPECT_GT(median(strong->ends), median(weak->ends) + 100);
}

TEST_F(Swing, SettingsAreReadByNameAndRoundedToTheirSteps) {
    std::string text =
        R"({"domain": {"name": "swing"}, "levels": [{"anchors": 8, "gravity_x": 0.251,
        "gravity_y": 0, "stiffness": 0.1, "loss": 0.99}]})";
    EXPECT_EQ(load(write("a.json", text)), (Levels{{3, 150, 80, 240, 0}})) << error();
    load(write("a.json", changed(text, "0.251", "3")));
    EXPECT_THAT(error(), testing::HasSubstr("a.json: level 1: gravity_x must be from -1 to 1"));
    load(write("a.json", changed(text, R"("anchors": 8,)", "")));
    EXPECT_THAT(error(), testing::HasSubstr("needs \"anchors\""));
}

TEST_F(Swing, TokensLoseNothingAndAMutationRedrawsUpToFourSettings) {
    Domain domain = make("swing");
    random_stream random = random_open(1, RANDOM_DOMAIN, 0);
    int changes[6] = {};
    for (int i = 0; i < 400; i++) {
        Level genome(5);
        Level other(5);
        uint16_t symbols[9];
        domain->ops->randomize(domain.get(), genome.data(), &random);
        domain->ops->to_symbols(domain.get(), genome.data(), symbols);
        domain->ops->from_symbols(domain.get(), symbols, other.data());
        ASSERT_EQ(other, genome);
        ASSERT_LT(std::ranges::max(symbols), domain->symbol_kinds);
        domain->ops->mutate(domain.get(), other.data(), &random);
        changes[std::inner_product(genome.begin(), genome.end(), other.begin(), 0, std::plus(),
                                   std::not_equal_to())]++;
    }
    EXPECT_EQ(changes[5], 0);
    EXPECT_GT(std::min({changes[1], changes[2], changes[3], changes[4]}), 60);
}
