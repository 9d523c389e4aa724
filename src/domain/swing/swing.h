// Cave Swing, from "Illuminating Game Space Using MAP-Elites for Assisting Video Game Design".
// A genome is the game's five settings. docs/swing.md has the rules.
#pragma once

#include "domain/domain.h"

enum { CAVE_WIDTH = 2500, CAVE_HEIGHT = 250, ANCHOR_Y = 100, MAX_TICKS = 500 };
enum { PLAYS = 20, MAX_HORIZON = 256 };

/// A picture's unit is this many of the game's.
enum { CAVE_PICTURE_SCALE = 10 };

typedef struct cave {
    int anchors;
    float gravity_x;
    float gravity_y;
    float stiffness;
    float loss;
} cave;

/// A rolling-horizon hill climber.
typedef struct swing_agent {
    int horizon;   ///< Actions in its plan.
    int tries;     ///< Mutants that it weighs each tick.
    int mutations; ///< Actions that a mutant flips.
} swing_agent;

typedef struct swing_play {
    int ticks;
    bool won;
    float score;
    float mean_y;
} swing_play;

/// Where the avatar is after a tick, and which anchor it held during that.
typedef struct swing_moment {
    float x;
    float y;
    float anchor_x; ///< It is negative if no rope was held.
} swing_moment;

typedef swing_moment swing_trace[MAX_TICKS];

/// Plays all PLAYS games at once. `traces` may be NULL.
typedef void play_fn(const cave *cave, const swing_agent *agent, random_stream *random,
                     swing_play *plays, swing_trace *traces);
DECLARE_PER_ISA(play_fn, play_cave);

extern const domain_ops swing_ops;

cave cave_of(const uint8_t *genome);

static inline float anchor_gap(const cave *cave) {
    return (float)CAVE_WIDTH / (float)(cave->anchors + 1);
}

/// Plays a genome's cave. The agent's random stream is seeded from the genome, so the same settings
/// always give the same plays.
void play_genome(const mlqd_domain *domain, const uint8_t *genome, swing_play *plays,
                 swing_trace *traces);

void draw_swing(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas);
