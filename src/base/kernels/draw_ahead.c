// Runs philox_block for a vector of streams at once.
#include "base/random_group.h"

#include "base/philox_words.h"

#include <assert.h>

enum { BLOCKS = WORDS_DRAWN_AHEAD / 4 };

static_assert(WORDS_DRAWN_AHEAD % 4 == 0, "Philox gives four words at a time");
static_assert(RANDOM_GROUP_SIZE % WORD_VEC_WIDTH == 0, "the last vector stays inside the group");

// ahead[i, member] = word i of stream first_stream + member, for each member below `count`
void SIMD_NAME(draw_ahead)(random_group *group, int count) {
    for (int first = 0; first < count; first += WORD_VEC_WIDTH) {
        word_vec stream = group->first_stream + first + words_ascending();
        UNROLL for (int counter = 0; counter < BLOCKS; counter++) {
            word_vec block[4] = {words_splat(counter), {0}, stream, stream >> 32};
            philox_words(block, group->seed);
            UNROLL for (int i = 0; i < 4; i++) {
                words_store_low(&group->ahead[counter * 4 + i][first], block[i]);
            }
        }
    }
}
