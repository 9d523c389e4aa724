// The requests about Baba levels that the command line and the server make, beyond mlqd_baba.h.
#pragma once

#include "api/levels.h"

/// Returns an outcome in words, such as "out of time".
const char *outcome_text(mlqd_outcome outcome);

/// Runs mlqd_solve, and returns the game as docs/routes.md gives it, or NULL on failure.
json_t *describe_game(mlqd_context *context, const owned_level *level,
                      const mlqd_solve_options *options);

/// What to do with the moves that a level's file records.
typedef enum recorded_moves {
    IGNORE_RECORDED,
    START_WITH_RECORDED,
    PREFER_RECORDED ///< They stand if they win, and otherwise the search starts afresh.
} recorded_moves;

/// A file of levels to solve side by side, in the context's domain.
typedef struct puzzle_job {
    const char *path;
    const char *output_path; ///< If not NULL, the levels are saved there with their solutions.
    mlqd_solve_options options;
    recorded_moves recorded;
    bool (*is_interrupted)(void); ///< Every thread asks it, so that a long search stops at once.
    /// Hears of each level in order, on the calling thread. The id is a string or a number.
    void (*on_solution)(void *user, json_t *id, const mlqd_solution *solution);
    void *user;
} puzzle_job;

/// Checks the whole file first, so that a fault shows before the work.
bool solve_puzzles(mlqd_context *context, const puzzle_job *job);

/// Returns the job that survey_mechanics suits: a short search where no solution is recorded.
puzzle_job default_survey_job(void);
/// Solves a file, and returns the cells that its levels fill and up to `most_unmade` that none
/// does, as docs/commands.md gives them. It sets the job's listener itself.
json_t *survey_mechanics(mlqd_context *context, puzzle_job job, size_t most_unmade);

/// The starting point that is used if a request names none.
#define DEFAULT_START "basic"

/// Makes the starting point "blank", "basic" or "random" in the domain's size, or in another where
/// `width` and `height` are not 0. Any other `start` is a file, whose first level it reads.
bool make_starting_level(mlqd_context *context, const mlqd_domain *domain, const char *start,
                         int width, int height, uint64_t seed, owned_level *level);

/// Adds a mechanic such as "push", "start_sink" or "end_move" to those that are wanted.
bool add_wish(mlqd_context *context, const char *wish, mlqd_imitate_options *options);

/// Runs mlqd_imitate from a starting point, solves the result, and saves it unless `path` is NULL.
/// It returns the level's entry and figures as docs/commands.md gives them, or NULL on failure.
json_t *imitate_and_solve(mlqd_context *context, const mlqd_domain *domain, const char *start,
                          const mlqd_imitate_options *options, const char *path);

/// Returns the entries of the shipped levels, which are none if they are not installed.
json_t *shipped_examples(mlqd_context *context);
