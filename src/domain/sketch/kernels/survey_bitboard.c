// The sketch_survey of 8x8 maps, on bitboards. It must agree exactly with survey_general.c.
//
//   group [members, 64] bytes -> found [members]; or one map [64] -> one number
//   spread(set) = (set | set moved up, down, left and right) & allowed
//   the tiles within d steps of a seed = spread, applied d times to the seed
//
// Such floods run a vector at a time: a lane for each map, or for the diameter a lane for each
// starting tile.
#include "domain/sketch/kernels/bitboard.h"

#include "base/numbers.h"

// Counts the bits. Compilers turn this into one instruction where the processor has it, whereas
// their built-in becomes a slow call where it does not.
static int population(board set) {
    set -= set >> 1 & 0x5555555555555555U;
    set = (set & 0x3333333333333333U) + (set >> 2 & 0x3333333333333333U);
    return (int)(((set + (set >> 4)) & 0x0F0F0F0F0F0F0F0FU) * left_column >> 56);
}

ALWAYS_INLINE word_vec lowest(word_vec set) {
    return set & -set;
}

// Returns what to XOR with plane `bit` so that the tiles of this kind become ones.
ALWAYS_INLINE board plane_flip(int kind, int bit) {
    return (board)(kind >> bit & 1) - 1;
}

ALWAYS_INLINE board tiles_of(const uint8_t *tiles, int kind) {
    return (plane_of(tiles, 0) ^ plane_flip(kind, 0)) & (plane_of(tiles, 1) ^ plane_flip(kind, 1));
}

ALWAYS_INLINE word_vec tiles_of_each(const map_vec *maps, int kind) {
    return (maps->planes[0] ^ plane_flip(kind, 0)) & (maps->planes[1] ^ plane_flip(kind, 1));
}

ALWAYS_INLINE word_vec spread(word_vec set, word_vec allowed) {
    word_vec upright = (set | set << BITBOARD_SIDE | set >> BITBOARD_SIDE) & allowed;
    return upright | ((set + set) & (allowed & ~left_column)) |
           (set >> 1 & (allowed & ~right_column));
}

// Returns the region of `allowed` tiles around the seed. It may return only part of the region once
// that has all of `sought`.
ALWAYS_INLINE word_vec region_of(word_vec seed, word_vec allowed, word_vec sought) {
    word_vec before;
    do {
        before = spread(spread(spread(seed, allowed), allowed), allowed);
        seed = spread(before, allowed);
    } while (words_any((seed ^ before) & ~where_zero(sought & ~seed)));
    return seed;
}

// Exchanges the bits under `mask` with those `shift` places higher.
static board exchange(board set, board mask, int shift) {
    board different = (set ^ set >> shift) & mask;
    return set ^ different ^ different << shift;
}

static board flip_left_right(board set) {
    set = exchange(set, 0x5555555555555555U, 1);
    set = exchange(set, 0x3333333333333333U, 2);
    return exchange(set, 0x0F0F0F0F0F0F0F0FU, 4);
}

static board transpose(board set) {
    set = exchange(set, 0x00AA00AA00AA00AAU, 7);
    set = exchange(set, 0x0000CCCC0000CCCCU, 14);
    return exchange(set, 0x00000000F0F0F0F0U, 28);
}

static board reflect(board set, mirror axis) {
    switch (axis) {
    case MIRROR_LEFT_RIGHT:
        return flip_left_right(set);
    case MIRROR_TOP_BOTTOM:
        return __builtin_bswap64(set);
    case MIRROR_DIAGONAL:
        return transpose(set);
    default:
        return __builtin_bswap64(transpose(__builtin_bswap64(set)));
    }
}

static int count(const uint8_t *tiles, int side, int kind) {
    (void)side;
    return population(tiles_of(tiles, kind));
}

static int mirrored(const uint8_t *tiles, int side, mirror axis) {
    (void)side;
    board different = 0;
    for (int bit = 0; bit < 2; bit++) {
        board set = plane_of(tiles, bit);
        different |= set ^ reflect(set, axis);
    }
    return TILES - population(different);
}

// Runs floods in step until none grows, and returns the steps and what the last of them reached.
ALWAYS_INLINE int run_floods(word_vec *floods, int vectors, word_vec passable, board *last) {
    word_vec latest = {0};
    for (int steps = 0;; steps++) {
        word_vec growth = {0};
        UNROLL for (int i = 0; i < vectors; i++) {
            word_vec grown = spread(floods[i], passable);
            growth |= grown ^ floods[i];
            floods[i] = grown;
        }
        if (!words_any(growth)) {
            *last = words_union(latest);
            return steps;
        }
        latest = growth;
    }
}

// Floods start only from the dark squares of a chessboard, which halves the work. That misses only
// paths between two light squares. Such a path is of even length and at most one step longer than
// the longest found, so if that is odd, a second round starts from where the longest floods ended.
static int diameter(const uint8_t *tiles, int side) {
    (void)side;
    enum { VECTORS = TILES / 2 / WORD_VEC_WIDTH };
    const board dark = 0xAA55AA55AA55AA55U;
    word_vec passable = words_splat(~tiles_of(tiles, SKETCH_WALL));
    word_vec floods[VECTORS];
    UNROLL for (int i = 0; i < VECTORS; i++) {
        floods[i] = 3 << 2 * (words_ascending() + i * WORD_VEC_WIDTH) & dark & passable;
    }
    board ends;
    int longest = run_floods(floods, VECTORS, passable, &ends);
    while (longest % 2 && ends) {
        word_vec flood = words_splat(ends);
        UNROLL for (int i = 0; i < WORD_VEC_WIDTH; i++) {
            flood[i] = ends;
            ends &= ends - 1;
        }
        flood = lowest(flood);
        board unused;
        longest = max_int(longest, run_floods(&flood, 1, passable, &unused));
    }
    return longest;
}

// Each map moves on to its next island as soon as it has flooded one.
static void wall_islands(const uint8_t *group, int side, member_set members, int *found) {
    (void)side;
    while (members) {
        map_vec maps = take_maps(group, &members);
        word_vec walls = tiles_of_each(&maps, SKETCH_WALL);
        word_vec island = {0};
        word_vec seeds = {0};
        while (words_any(walls)) {
            word_vec grown = spread(island, walls | island);
            word_vec seed = lowest(walls) & where_zero(grown ^ island);
            seeds |= seed;
            island = grown | seed;
            walls &= ~island;
        }
        for (int i = 0; i < maps.count; i++) {
            found[maps.members[i]] = population(seeds[i]);
        }
    }
}

static void links(const uint8_t *group, int side, member_set members, sketch_links *found) {
    (void)side;
    while (members) {
        map_vec maps = take_maps(group, &members);
        word_vec passable = ~tiles_of_each(&maps, SKETCH_WALL);
        word_vec bases = tiles_of_each(&maps, SKETCH_BASE);
        word_vec resources = tiles_of_each(&maps, SKETCH_RESOURCE);
        word_vec base_pairs = {0};
        word_vec resource_pairs = {0};
        for (word_vec sought = bases | resources; words_any(bases & sought);) {
            word_vec reached = sought & region_of(lowest(bases & sought), passable, sought);
            word_vec bases_here = words_population(bases & reached);
            base_pairs += words_multiply_low(bases_here, bases_here - 1);
            resource_pairs += words_multiply_low(bases_here, words_population(resources & reached));
            sought ^= reached;
        }
        word_vec base_count = words_population(bases);
        word_vec resource_count = words_population(resources);
        for (int i = 0; i < maps.count; i++) {
            found[maps.members[i]] = (sketch_links){(int)base_count[i], (int)resource_count[i],
                                                    (int)base_pairs[i], (int)resource_pairs[i]};
        }
    }
}

enum { DISTANCE_BITS = 6 };

// The tiles within each distance of the two bases.
typedef struct reach {
    word_vec within[TILES][2];
    int farthest;
    word_vec distance_bits[2][DISTANCE_BITS]; // The tiles whose distance has each bit.
} reach;

// Searches from both bases in step, until both have all of `sought` or nothing grows.
static void reach_from(reach *reach, word_vec bases, word_vec passable, word_vec sought) {
    word_vec first = lowest(bases);
    word_vec second = bases ^ first;
    for (int steps = 0;; steps++) {
        word_vec *within = reach->within[steps];
        within[0] = first;
        within[1] = second;
        word_vec satisfied = where_zero(sought & ~(first & second));
        first = spread(first, passable);
        second = spread(second, passable);
        if (!words_any(((first ^ within[0]) | (second ^ within[1])) & ~satisfied)) {
            reach->farthest = steps;
            return;
        }
    }
}

// Fills in distance_bits. A tile's distance is the number of steps that have not reached it, so bit
// k of the distance is the parity of that count over every 2^k-th step.
static void number_distances(reach *reach) {
    UNROLL for (int bit = 0; bit < DISTANCE_BITS; bit++) {
        word_vec parity[2] = {{0}};
        for (int steps = (1 << bit) - 1; steps < reach->farthest; steps += 1 << bit) {
            parity[0] ^= ~reach->within[steps][0];
            parity[1] ^= ~reach->within[steps][1];
        }
        reach->distance_bits[0][bit] = parity[0];
        reach->distance_bits[1][bit] = parity[1];
    }
}

ALWAYS_INLINE word_vec distance_to(const reach *reach, int base, word_vec tile) {
    word_vec distance = words_splat((1 << DISTANCE_BITS) - 1);
    UNROLL for (int bit = 0; bit < DISTANCE_BITS; bit++) {
        distance ^= where_zero(reach->distance_bits[base][bit] & tile) & 1 << bit;
    }
    return distance;
}

static word_vec safe_tiles(const reach *reach, int base) {
    word_vec safe = {0};
    for (int steps = 0; contested_distance(steps) < reach->farthest; steps++) {
        safe |= reach->within[steps][base] & ~reach->within[contested_distance(steps)][1 - base];
    }
    return safe;
}

static real_vec resource_safety(const reach *reach, word_vec resources) {
    real_vec sum = {0};
    for (; words_any(resources); resources &= resources - 1) {
        real_vec first = words_to_reals(distance_to(reach, 0, lowest(resources)));
        real_vec second = words_to_reals(distance_to(reach, 1, lowest(resources)));
        real_vec gap = (real_vec)((word_vec)(first - second) & INT64_MAX);
        sum += (real_vec)((word_vec)(gap / (first + second)) & ~where_zero(resources));
    }
    return sum;
}

static void measure_territories(const map_vec *maps, unsigned requests, sketch_territory *found) {
    const word_vec none = {0};
    word_vec passable = ~tiles_of_each(maps, SKETCH_WALL);
    word_vec bases = tiles_of_each(maps, SKETCH_BASE);
    word_vec resources = tiles_of_each(maps, SKETCH_RESOURCE);
    word_vec rated = requests & FIND_RESOURCE_SAFETY ? resources : none;
    reach reach;
    reach_from(&reach, bases, passable, requests & FIND_SAFE_TILES ? passable : bases | rated);
    number_distances(&reach);
    word_vec distance = distance_to(&reach, 1, lowest(bases));
    real_vec safety = resource_safety(&reach, rated);
    word_vec safe[2];
    for (int base = 0; base < 2; base++) {
        safe[base] = requests & FIND_SAFE_TILES ? safe_tiles(&reach, base) : none;
    }
    for (int i = 0; i < maps->count; i++) {
        const word_vec *explored = reach.within[distance[i]];
        found[maps->members[i]] = (sketch_territory){
            .passable = population(passable[i]),
            .base_distance = (int)distance[i],
            .safe = {population(safe[0][i]), population(safe[1][i])},
            .explored = {population(explored[0][i]), population(explored[1][i])},
            .resources = population(resources[i]),
            .resource_safety = safety[i],
        };
    }
}

static void territory(const uint8_t *group, int side, member_set members, unsigned requests,
                      sketch_territory *found) {
    (void)side;
    while (members) {
        map_vec maps = take_maps(group, &members);
        measure_territories(&maps, requests, found);
    }
}

const sketch_survey SIMD_NAME(bitboard_survey) = {count,        mirrored, diameter,
                                                  wall_islands, links,    territory};
