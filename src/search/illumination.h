// The loop that MAP-Elites and its variants share: choose parents, mutate, evaluate, insert.
#pragma once

#include "search/archive.h"

/// Makes the next batch of evaluations, but no more than the archive has unfinished. The result
/// depends on no thread count. Progress is reported out of `total`.
bool illuminate_batch(mlqd_context *context, mlqd_archive *archive, uint64_t total);
