// The loop that MAP-Elites and its variants share: choose parents, mutate, evaluate, insert.
// Evaluation n draws from random stream n, and a batch is inserted in order after all of it is
// bred, so the result does not depend on the number of threads.
#pragma once

#include "search/archive.h"

/// Measured ranges should come from `initial` random levels. If an earlier run stopped short of
/// that and there is now more to do, this empties the archive and adds its evaluations to
/// `unfinished`, so that the ranges are measured again.
void restart_if_premature(mlqd_archive *archive);

/// Makes the next batch of evaluations, but no more than the archive's `unfinished`. It reports
/// `progress`, with its own evaluations added to `done`.
bool illuminate_batch(mlqd_context *context, mlqd_archive *archive, const mlqd_progress *progress);
