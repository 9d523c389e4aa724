// The loop that MAP-Elites and its variants share: choose parents, mutate, evaluate, insert.
#pragma once

#include "search/archive.h"

/// If its ranges came from fewer random levels than they should, this empties the archive and adds
/// those evaluations to the unfinished ones.
void restart_if_premature(mlqd_archive *archive);

/// Makes the next batch of evaluations, but no more than the archive has unfinished. The result
/// depends on no thread count. It reports that progress, plus its own.
bool illuminate_batch(mlqd_context *context, mlqd_archive *archive, const mlqd_progress *progress);
