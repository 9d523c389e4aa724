// FI-CPA's archives: a group of axes, each of which cuts [0, 1] into equal bins that hold one
// genome. New genomes are staged and then committed together, so a bin that is replaced several
// times in one batch is copied only once.
#pragma once

#include "base/context.h"
#include "base/numbers.h"
#include "base/random.h"

enum { AXIS_BINS = 65, ARCHIVE_SLOTS = MLQD_MAX_FEATURES * AXIS_BINS };

typedef struct archive_axis {
    int filled_count;
    uint8_t filled[AXIS_BINS]; ///< The occupied bins.
    bool is_filled[AXIS_BINS];
} archive_axis;

typedef struct axis_archive {
    size_t genome_size;
    int used_count;
    uint8_t used[MLQD_MAX_FEATURES]; ///< The axes that are not empty.
    archive_axis axes[MLQD_MAX_FEATURES];
    uint8_t *genomes; ///< [axes, bins, genome_size]
    /// A slot is axis * AXIS_BINS + bin. `staged` has the genome that the next commit will store in
    /// each slot, or NULL, and `staged_slots` lists the slots that have one.
    const uint8_t *staged[ARCHIVE_SLOTS];
    uint16_t staged_slots[ARCHIVE_SLOTS + 1];
    size_t staged_count;
} axis_archive;

bool axis_archive_open(axis_archive *archive, mlqd_context *context, int axis_count,
                       size_t genome_size);
void axis_archive_close(axis_archive *archive);

static inline int axis_bin(double value) {
    return min_int(AXIS_BINS - 1, (int)(value * (double)AXIS_BINS));
}

/// Makes a genome the bin's next occupant. It must stay where it is until the commit.
static inline void axis_archive_stage(axis_archive *archive, int axis, int bin,
                                      const uint8_t *genome) {
    int slot = axis * AXIS_BINS + bin;
    archive->staged_slots[archive->staged_count] = (uint16_t)slot;
    archive->staged_count += !archive->staged[slot];
    archive->staged[slot] = genome;
}

/// Copies in the last genome staged for each bin, always replacing the occupant.
void axis_archive_commit(axis_archive *archive);

/// Returns the genome in a random occupied bin of a random axis that has one. The archive must not
/// be empty.
static inline const uint8_t *axis_archive_pick(const axis_archive *archive, uint32_t random_word) {
    int axis = archive->used[take_below(&random_word, (uint32_t)archive->used_count)];
    const archive_axis *bins = &archive->axes[axis];
    int bin = bins->filled[take_below(&random_word, (uint32_t)bins->filled_count)];
    return archive->genomes + (size_t)(axis * AXIS_BINS + bin) * archive->genome_size;
}
