#include "search/axis_archive.h"

#include "base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static_assert(AXIS_BINS <= UINT8_MAX && ARCHIVE_SLOTS <= UINT16_MAX,
              "bins and slots are stored in 8 and 16 bits");

bool axis_archive_open(axis_archive *archive, mlqd_context *context, int axis_count,
                       size_t genome_size) {
    assert(axis_count >= 1 && axis_count <= MLQD_MAX_FEATURES);
    *archive = (axis_archive){
        .genome_size = genome_size,
        .genomes = allocate(context, (size_t)axis_count * AXIS_BINS, genome_size),
    };
    return archive->genomes != NULL;
}

void axis_archive_close(axis_archive *archive) {
    free(archive->genomes);
}

static void mark_filled(axis_archive *archive, int axis, int bin) {
    archive_axis *bins = &archive->axes[axis];
    if (!bins->is_filled[bin]) {
        if (bins->filled_count == 0) {
            archive->used[archive->used_count++] = (uint8_t)axis;
        }
        bins->is_filled[bin] = true;
        bins->filled[bins->filled_count++] = (uint8_t)bin;
    }
}

void axis_archive_commit(axis_archive *archive) {
    assert(archive->staged_count <= ARCHIVE_SLOTS);
    size_t size = archive->genome_size;
    for (size_t i = 0; i < archive->staged_count; i++) {
        int slot = archive->staged_slots[i];
        mark_filled(archive, slot / AXIS_BINS, slot % AXIS_BINS);
        memcpy(archive->genomes + slot * size, archive->staged[slot], size);
        archive->staged[slot] = NULL;
    }
    archive->staged_count = 0;
}
