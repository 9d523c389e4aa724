// sketch_mutate on a group of 8x8 maps, with the same result from the same random words.
//
//   group [count, 64] bytes, changed in place; randoms->ahead [WORDS_DRAWN_AHEAD, MAX_GROUP_SIZE]
//   a map's next word -> its number of changes
//   each later word -> (tile, flip, neighbour), which is skipped if that tile came before
//   if flip and the tile is floor or wall: map[tile] ^= 1; else swap map[tile] and map[neighbour]
//
// The moves are planned with a byte for each map, in loops that vectorise, and then made on
// bitboards.
#include "domain/sketch/sketch.h"

#include "domain/sketch/kernels/bitboard.h"

#include <assert.h>

// What one random word does to each map. A swap of a tile with itself does nothing.
typedef struct move {
    uint8_t tile[MAX_GROUP_SIZE];
    uint8_t other[MAX_GROUP_SIZE];
    uint8_t flips[MAX_GROUP_SIZE]; // It is all ones to flip a wall or floor instead of swapping.
} move;

typedef struct plan {
    move moves[WORDS_DRAWN_AHEAD];
    int move_count;
    uint8_t changes_left[MAX_GROUP_SIZE];
    uint8_t words_spent[MAX_GROUP_SIZE];
} plan;

// Returns sketch_domain.neighbours[tile][choice]. It is computed, because vectors cannot look it up
// cheaply.
ALWAYS_INLINE uint8_t neighbour_of(uint8_t tile, uint8_t choice) {
    uint8_t top = tile < BITBOARD_SIDE;
    uint8_t bottom = tile >= TILES - BITBOARD_SIDE;
    uint8_t left = tile % BITBOARD_SIDE == 0;
    uint8_t right = tile % BITBOARD_SIDE == BITBOARD_SIDE - 1;
    uint8_t edges = top + bottom + left + right;
    uint8_t of_three = choice >= 6 ? choice - 6 : choice;
    of_three = of_three >= 3 ? of_three - 3 : of_three;
    uint8_t way = edges == 1 ? of_three : choice & (edges ? 1 : 3);
    // Counts past the ways that lead off the map, among up, left, right and down.
    way += top;
    way += left & (way >= 1);
    way += right & (way >= 2);
    uint8_t stride = ((way == 0) | (way == 3)) ? BITBOARD_SIDE : 1;
    return way < 2 ? tile - stride : tile + stride;
}

ALWAYS_INLINE void plan_move(plan *restrict plan, const uint32_t *restrict words) {
    move *next = &plan->moves[plan->move_count++];
    uint8_t choices[MAX_GROUP_SIZE];
    uint8_t repeated[MAX_GROUP_SIZE] = {0};
    for (int i = 0; i < MAX_GROUP_SIZE; i++) {
        // This is take_below with TILES, 2 and NEIGHBOUR_CHOICES in turn, kept within 32 bits.
        uint8_t high = (uint8_t)(words[i] >> 24);
        next->tile[i] = high >> 2;
        next->flips[i] = high & 2 ? UINT8_MAX : 0;
        choices[i] = (uint8_t)(words[i] % (1 << 25) * NEIGHBOUR_CHOICES >> 25);
    }
    for (const move *earlier = plan->moves; earlier < next; earlier++) {
        for (int i = 0; i < MAX_GROUP_SIZE; i++) {
            repeated[i] |= earlier->tile[i] == next->tile[i] ? UINT8_MAX : 0;
        }
    }
    for (int i = 0; i < MAX_GROUP_SIZE; i++) {
        uint8_t draws = plan->changes_left[i] > 0;
        uint8_t changes = draws & ~repeated[i];
        uint8_t neighbour = neighbour_of(next->tile[i], choices[i]);
        plan->words_spent[i] += draws;
        plan->changes_left[i] -= changes;
        next->other[i] = changes ? neighbour : next->tile[i];
        next->flips[i] &= -changes;
    }
}

// Plans every map's moves from the words drawn ahead, reading the same word number for all. A map
// keeps some `changes_left`, and so falls back to sketch_mutate, if its stream is at another word,
// if random_below might have drawn again, or if the words run out.
static void plan_moves(plan *restrict plan, const sketch_domain *sketch,
                       const random_group *restrict randoms) {
    uint32_t start = randoms->drawn[0] % WORDS_DRAWN_AHEAD;
    uint32_t fewest = (uint32_t)sketch->fewest_changes;
    uint32_t choices = (uint32_t)sketch->most_changes - fewest + 1;
    for (int i = 0; i < MAX_GROUP_SIZE; i++) {
        uint32_t word = randoms->ahead[start][i];
        uint32_t changes = fewest + take_below(&word, choices);
        bool in_step = (randoms->drawn[i] == start) & (word >= choices);
        plan->changes_left[i] = (uint8_t)(in_step ? changes : UINT8_MAX);
        plan->words_spent[i] = 1;
    }
    plan->move_count = 0;
    for (uint32_t index = start + 1; index < WORDS_DRAWN_AHEAD; index++) {
        plan_move(plan, randoms->ahead[index]);
    }
}

static_assert(SKETCH_FLOOR == 0 && SKETCH_WALL == 1,
              "a flip toggles plane 0 where plane 1 is clear");

ALWAYS_INLINE void make_move(word_vec planes[2], const move *move, int first) {
    word_vec tile = words_single_bit(move->tile + first);
    word_vec flipped = tile & ~planes[1] & words_from_bytes(move->flips + first);
    word_vec pair = (tile | words_single_bit(move->other + first)) & where_zero(flipped);
    UNROLL for (int i = 0; i < 2; i++) {
        planes[i] ^= pair & ~(where_zero(pair & planes[i]) | where_zero(pair & ~planes[i]));
    }
    planes[0] ^= flipped;
}

ALWAYS_INLINE void write_tiles(uint8_t *tiles, board low, board high) {
#if defined(SIMD_AVX512)
    _mm512_storeu_si512(tiles, _mm512_maskz_set1_epi8(low, 1) | _mm512_maskz_set1_epi8(high, 2));
#else
    typedef uint8_t byte_vec __attribute__((vector_size(sizeof(word_vec))));
    static const uint8_t columns[] = {1, 2, 4, 8, 16, 32, 64, 128};
    board column_bits;
    memcpy(&column_bits, columns, sizeof column_bits);
    UNROLL for (int first = 0; first < TILES; first += sizeof(byte_vec)) {
        word_vec some = {0};
        UNROLL for (int bit = 0; bit < 2; bit++) {
            word_vec rows = (bit ? high : low) >> (first + (words_ascending() << 3)) & UINT8_MAX;
            rows = words_multiply_low(rows, words_splat(0x01010101));
            byte_vec columns_set = (byte_vec)((rows | rows << 32) & column_bits);
            some |= (word_vec)(columns_set != 0) & left_column << bit;
        }
        memcpy(tiles + first, &some, sizeof some);
    }
#endif
}

member_set SIMD_NAME(mutate_bitboards)(const mlqd_domain *domain, uint8_t *group, int count,
                                       random_group *randoms) {
    assert(domain->genome_size == TILES && count <= MAX_GROUP_SIZE);
    plan plan;
    plan_moves(&plan, as_sketch(domain), randoms);
    member_set untouched = 0;
    member_set rest = first_members(count);
    for (int first = 0; rest; first += WORD_VEC_WIDTH) {
        map_vec maps = take_maps(group, &rest);
        for (int index = 0; index < plan.move_count; index++) {
            make_move(maps.planes, &plan.moves[index], first);
        }
        for (int i = 0; i < maps.count; i++) {
            int member = first + i;
            if (plan.changes_left[member]) {
                untouched |= (member_set)1 << member;
            } else {
                randoms->drawn[member] += plan.words_spent[member];
                write_tiles(group + member * TILES, maps.planes[0][i], maps.planes[1][i]);
            }
        }
    }
    return untouched;
}
