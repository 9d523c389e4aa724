// Cave Swing and its agent, with one of the PLAYS games in each lane of VECTORS vectors.
//
//   cave, agent -> plays [PLAYS], and on request traces [PLAYS, MAX_TICKS]
//   each tick: speed += gravity + (holding ? stiffness * (anchor - position) : 0)
//              position += speed; speed *= loss
//   score = points_per_unit * (x - y) - ticks, +/- points_for_the_outcome once the game is over
//
// The agent keeps a plan of `horizon` actions. Before each tick it simulates `tries` mutants of the
// plan, keeps any that scores higher, and then takes the plan's first action.
#include "base/simd.h"
#include "domain/swing/swing.h"

#include <assert.h>

// Fused arithmetic would make the plays depend on the instruction set.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

enum { VECTORS = (PLAYS + VEC_WIDTH - 1) / VEC_WIDTH, WORD_BITS = 32, TICKS_BETWEEN_CHECKS = 8 };

static_assert(MAX_HORIZON % WORD_BITS == 0, "a plan is a whole number of words");

static const float points_per_unit = 10;
static const float points_for_the_outcome = 1000;

typedef uint32_t vec_bits __attribute__((vector_size(sizeof(vec))));

// A tick takes as long as its chain of dependent operations. To shorten that, distances along the
// cave are counted in gaps from the first anchor, so that rounding finds the nearest.
typedef struct avatars {
    vec x;
    vec y;
    vec speed_x;
    vec speed_y;
    vec anchor_x;
    vec_mask holding;
    vec_mask playing;
    vec_mask ticks;
} avatars;

// Bit t of a lane says whether to hold the rope t ticks from now.
typedef struct plans {
    vec_bits words[MAX_HORIZON / WORD_BITS][VECTORS];
} plans;

typedef struct match {
    cave cave;
    float gravity_x; // These four are in gaps between anchors.
    float start;
    float finish;
    float last_anchor;
    swing_agent agent;
    int words;
    avatars now[VECTORS];
    vec_bits xorshift[VECTORS];
} match;

// This is Marsaglia's xorshift, because Philox would cost more than the game.
ALWAYS_INLINE vec_bits next_xorshift(vec_bits *state) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return *state;
}

// Adding and subtracting 1.5 * 2^23 rounds a float to a whole number.
ALWAYS_INLINE vec nearest_anchor(const match *match, vec x) {
    const float rounder = 0x1.8p23F;
    return vec_select(x > match->last_anchor, vec_splat(match->last_anchor),
                      (x + rounder) - rounder);
}

ALWAYS_INLINE vec in_cave_units(const match *match, vec x) {
    return (x - match->start) * anchor_gap(&match->cave);
}

ALWAYS_INLINE vec_mask is_between_walls(const avatars *at) {
    return (at->y >= 0) & (at->y <= (float)CAVE_HEIGHT);
}

// A game that is over stays where it ended.
ALWAYS_INLINE void tick(const match *match, avatars *at, vec_mask hold) {
    const cave *cave = &match->cave;
    at->anchor_x = vec_select(at->holding, at->anchor_x, nearest_anchor(match, at->x));
    at->holding = hold;
    vec stiffness = vec_keep(hold, vec_splat(cave->stiffness));
    vec speed_x = (at->speed_x + match->gravity_x) + stiffness * (at->anchor_x - at->x);
    vec speed_y = (at->speed_y + cave->gravity_y) + stiffness * ((float)ANCHOR_Y - at->y);
    at->x += vec_keep(at->playing, speed_x);
    at->y += vec_keep(at->playing, speed_y);
    at->speed_x = speed_x * cave->loss;
    at->speed_y = speed_y * cave->loss;
    at->ticks -= at->playing;
    at->playing &= is_between_walls(at) & (at->x >= match->start) & (at->x < match->finish);
}

ALWAYS_INLINE vec_mask has_won(const match *match, const avatars *at) {
    return is_between_walls(at) & (at->x >= match->finish);
}

ALWAYS_INLINE vec score_of(const match *match, const avatars *at) {
    vec outcome = vec_select(has_won(match, at), vec_splat(points_for_the_outcome),
                             vec_splat(-points_for_the_outcome));
    return points_per_unit * (in_cave_units(match, at->x) - at->y) -
           __builtin_convertvector(at->ticks, vec) +
           vec_keep(~at->playing | (at->ticks == MAX_TICKS), outcome);
}

ALWAYS_INLINE bool is_anyone_playing(const avatars *all) {
    vec_mask playing = {0};
    UNROLL for (int v = 0; v < VECTORS; v++) {
        playing |= all[v].playing;
    }
    return vec_nonzero_bits((vec)playing) != 0;
}

// Simulates each play's plan for up to `ticks` from the present state, and gives the scores.
static void score_plans(const match *restrict match, const plans *plan, int ticks, vec *scores) {
    avatars future[VECTORS];
    memcpy(future, match->now, sizeof future);
    for (int t = 0; t < ticks && (t % TICKS_BETWEEN_CHECKS != 0 || is_anyone_playing(future));
         t++) {
        UNROLL for (int v = 0; v < VECTORS; v++) {
            tick(match, &future[v], (plan->words[t / WORD_BITS][v] & 1U << t % WORD_BITS) != 0);
        }
    }
    UNROLL for (int v = 0; v < VECTORS; v++) {
        scores[v] = score_of(match, &future[v]);
    }
}

// An action that is drawn twice still flips once.
static void mutate(match *match, const plans *plan, plans *mutant) {
    for (int v = 0; v < VECTORS; v++) {
        vec_bits flips[MAX_HORIZON / WORD_BITS] = {{0}};
        for (int i = 0; i < match->agent.mutations; i++) {
            vec_bits place =
                (next_xorshift(&match->xorshift[v]) >> 16) * (uint32_t)match->agent.horizon >> 16;
            vec_bits bit = 1U << place % WORD_BITS;
            UNROLL for (uint32_t word = 0; word < MAX_HORIZON / WORD_BITS; word++) {
                flips[word] |= bit & (vec_bits)(place / WORD_BITS == word);
            }
        }
        for (int word = 0; word < match->words; word++) {
            mutant->words[word][v] = plan->words[word][v] ^ flips[word];
        }
    }
}

static void improve(match *match, plans *plan, int ticks_left) {
    int ticks = match->agent.horizon < ticks_left ? match->agent.horizon : ticks_left;
    vec best[VECTORS];
    score_plans(match, plan, ticks, best);
    for (int i = 0; i < match->agent.tries; i++) {
        plans mutant;
        vec scores[VECTORS];
        mutate(match, plan, &mutant);
        score_plans(match, &mutant, ticks, scores);
        for (int v = 0; v < VECTORS; v++) {
            vec_mask better = scores[v] > best[v];
            best[v] = vec_select(better, scores[v], best[v]);
            for (int word = 0; word < match->words; word++) {
                vec_bits *kept = &plan->words[word][v];
                *kept ^= (*kept ^ mutant.words[word][v]) & (vec_bits)better;
            }
        }
    }
}

// Drops the first action, and adds a random one at the end.
static void shift(match *match, plans *plan) {
    int last = match->words - 1;
    for (int v = 0; v < VECTORS; v++) {
        for (int word = 0; word < last; word++) {
            plan->words[word][v] = plan->words[word][v] >> 1 | plan->words[word + 1][v] << 31;
        }
        plan->words[last][v] =
            plan->words[last][v] >> 1 | (next_xorshift(&match->xorshift[v]) >> 31)
                                            << (match->agent.horizon - 1) % WORD_BITS;
    }
}

static void trace_tick(const match *match, swing_trace *traces, int t) {
    for (int play = 0; play < PLAYS; play++) {
        const avatars *at = &match->now[play / VEC_WIDTH];
        int lane = play % VEC_WIDTH;
        traces[play][t] =
            (swing_moment){in_cave_units(match, at->x)[lane], at->y[lane],
                           at->holding[lane] ? in_cave_units(match, at->anchor_x)[lane] : -1};
    }
}

void SIMD_NAME(play_cave)(const cave *cave, const swing_agent *agent, random_stream *random,
                          swing_play *plays, swing_trace *traces) {
    assert(agent->horizon >= 1 && agent->horizon <= MAX_HORIZON && cave->anchors >= 1);
    float gap = anchor_gap(cave);
    match match = {*cave,
                   cave->gravity_x / gap,
                   -0.5F,
                   (float)cave->anchors + 0.5F,
                   (float)cave->anchors - 1,
                   *agent,
                   (agent->horizon + WORD_BITS - 1) / WORD_BITS};
    for (int v = 0; v < VECTORS; v++) {
        match.now[v] = (avatars){.x = vec_splat(CAVE_WIDTH / 10.0F / gap + match.start),
                                 .y = vec_splat(CAVE_HEIGHT / 2.0F),
                                 .playing = vec_first(PLAYS - v * VEC_WIDTH)};
    }
    for (int play = 0; play < PLAYS; play++) {
        match.xorshift[play / VEC_WIDTH][play % VEC_WIDTH] = random_word(random) | 1;
    }
    plans plan = {0};
    for (int i = 0; i < agent->horizon; i++) {
        shift(&match, &plan);
    }
    vec y_sums[VECTORS] = {{0}};
    for (int t = 0; t < MAX_TICKS && is_anyone_playing(match.now); t++) {
        improve(&match, &plan, MAX_TICKS - t);
        for (int v = 0; v < VECTORS; v++) {
            vec_mask was_playing = match.now[v].playing;
            tick(&match, &match.now[v], (plan.words[0][v] & 1) != 0);
            y_sums[v] += vec_keep(was_playing, match.now[v].y);
        }
        shift(&match, &plan);
        if (traces) {
            trace_tick(&match, traces, t);
        }
    }
    for (int play = 0; play < PLAYS; play++) {
        const avatars *end = &match.now[play / VEC_WIDTH];
        int lane = play % VEC_WIDTH;
        plays[play] = (swing_play){end->ticks[lane], has_won(&match, end)[lane] != 0,
                                   score_of(&match, end)[lane],
                                   y_sums[play / VEC_WIDTH][lane] / (float)end->ticks[lane]};
    }
}
