// Solving and evolving Baba levels, the puzzles whose rules are words on the board. mlqd.h includes
// this header, and its conventions hold here.
#ifndef MLQD_BABA_H
#define MLQD_BABA_H

#include "mlqd.h" // NOLINT(misc-header-include-cycle): a program may include either first.

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum { MLQD_MECHANICS = 9, MLQD_MAX_MOVES = 4095 };

typedef enum mlqd_outcome {
    MLQD_WON,
    MLQD_NOT_WON,    ///< The given moves do not win, and no search was asked for.
    MLQD_UNSOLVABLE, ///< Nothing that can follow the given moves wins.
    MLQD_OUT_OF_TIME,
    MLQD_OUT_OF_STATES,
    MLQD_OUT_OF_MEMORY,
    MLQD_OUT_OF_MOVES ///< What is left to try is longer than MLQD_MAX_MOVES.
} mlqd_outcome;

typedef struct mlqd_solve_options {
    const char *moves;  ///< Letters u, d, l, r and s to play first, or NULL.
    const char *solver; ///< "novelty", "keke" or "shortest"; NULL only plays the moves.
    double seconds;     ///< 0 for no limit.
    uint64_t states;    ///< The most to expand; 0 for no limit.
    int megabytes;
    uint64_t reserved[16];
} mlqd_solve_options;

/// The end_* members describe the board once it is won, or else after the given moves.
typedef struct mlqd_solution {
    mlqd_outcome outcome;
    char moves[MLQD_MAX_MOVES + 1];
    char start_rules[4096]; ///< A line for each, such as "baba-is-you".
    char end_rules[4096];
    unsigned start_mechanics; ///< A bit for each kind of rule, as mlqd_mechanic_name numbers them.
    unsigned end_mechanics;
    uint64_t expanded;
    double seconds;
    uint64_t reserved[16];
} mlqd_solution;

typedef struct mlqd_imitate_options {
    const char *references_path; ///< Levels to resemble; NULL for the shipped ones.
    unsigned start_mechanics;    ///< The mechanics that are wanted at the start.
    unsigned end_mechanics;      ///< The mechanics that are wanted at the end.
    unsigned any_mechanics;      ///< The mechanics that are wanted at either.
    int generations;
    uint64_t seed;
    bool unverified; ///< Run no solver, as in the paper, and take the end to be like the start.
    uint64_t reserved[16];
} mlqd_imitate_options;

typedef struct mlqd_imitation {
    int missing;    ///< How many of the wanted mechanics the level lacks.
    double fitness; ///< Lower is better.
    double divergence;
    uint64_t reserved[8];
} mlqd_imitation;

/// Returns a kind of rule's name, such as "push", or NULL past the last.
const char *mlqd_mechanic_name(int mechanic);
/// Returns the options for ten seconds of the strongest solver.
mlqd_solve_options mlqd_default_solve_options(void);
/// Plays some moves, and searches on from there. Finding no solution is no failure.
bool mlqd_solve(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                const mlqd_solve_options *options, mlqd_solution *solution);
/// Returns the options for 2,000 generations with no wanted mechanics.
mlqd_imitate_options mlqd_default_imitate_options(void);
/// Evolves a level in place toward the wanted mechanics, then toward being feasible, and then
/// toward the references' patterns. Cancelling keeps the best so far.
bool mlqd_imitate(mlqd_context *context, const mlqd_domain *domain, uint8_t *level,
                  const mlqd_imitate_options *options, mlqd_imitation *result);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
