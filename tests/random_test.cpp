// Tests the random streams, alone and in groups, and the split of a dataset that draws on them.
extern "C" {
#include "base/random.h"
#include "base/random_group.h"
#include "io/split.h"
}

#include <gmock/gmock.h>

#include <array>
#include <map>

using testing::ElementsAre;

// These are the known answers that were published with Random123.
TEST(Random, PhiloxGivesThePublishedAnswers) {
    std::array<uint32_t, 4> block{};
    philox_block(0, 0, 0, block.data());
    EXPECT_THAT(block, ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
    philox_block(UINT64_MAX, UINT64_MAX, UINT64_MAX, block.data());
    EXPECT_THAT(block, ElementsAre(0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd));
    philox_block(0x299f31d0a4093822, 0x0370734413198a2e, 0x85a308d3243f6a88, block.data());
    EXPECT_THAT(block, ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

TEST(Random, SeekingLandsOnTheSameWord) {
    random_stream walker = random_open(7, RANDOM_SEARCH, 3);
    for (uint64_t index = 0; index < 20; index++) {
        random_stream jumper = random_open(7, RANDOM_SEARCH, 3);
        random_seek(&jumper, index);
        EXPECT_EQ(random_word(&jumper), random_word(&walker));
    }
}

TEST(Random, AGroupDrawsWhatItsStreamsWouldAlone) {
    const uint64_t seed = 0x7123456789ABCDEF;
    const uint64_t first = UINT32_MAX - 20; // The streams carry into their upper halves.
    const uint32_t bound = 3U << 30;        // A quarter of the words are rejected.
    for (int isa = ISA_PORTABLE; isa <= best_instruction_set(); isa++) {
        random_group group;
        random_group_open(&group, static_cast<instruction_set>(isa), seed, RANDOM_SEARCH, first,
                          RANDOM_GROUP_SIZE);
        for (int member = 0; member < RANDOM_GROUP_SIZE; member++) {
            random_stream alone = random_open(seed, RANDOM_SEARCH, first + member);
            for (int i = 0; i < WORDS_DRAWN_AHEAD + 5; i++) {
                ASSERT_EQ(random_group_below(&group, member, bound), random_below(&alone, bound));
            }
            random_stream rest = random_group_stream(&group, member);
            ASSERT_EQ(random_word(&rest), random_word(&alone));
        }
    }
}

TEST(Random, EveryPermutationIsEquallyLikely) {
    random_stream random = random_open(1, RANDOM_EPOCH_ORDER, 0);
    std::map<std::array<uint32_t, 4>, int> seen;
    for (int i = 0; i < 24000; i++) {
        std::array<uint32_t, 4> order{};
        random_permutation(&random, order.data(), order.size());
        seen[order]++;
    }
    ASSERT_EQ(seen.size(), 24U);
    for (const auto &[order, count] : seen) {
        EXPECT_NEAR(count, 1000, 130);
    }
}

TEST(Split, IsExactAndEvenlySpread) {
    std::vector<uint8_t> split(20000);
    splitter dealer = splitter_open(5, split.size());
    splitter_deal(&dealer, split.data(), split.size());
    EXPECT_EQ(std::count(split.begin(), split.end(), SPLIT_TRAIN), 16000);
    EXPECT_EQ(std::count(split.begin(), split.end(), SPLIT_VALIDATION), 3000);
    EXPECT_EQ(std::count(split.begin(), split.end(), SPLIT_TEST), 1000);
    EXPECT_NEAR(std::count(split.begin(), split.begin() + 10000, SPLIT_TEST), 500, 60);
}
