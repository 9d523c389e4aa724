// Writes an HDF5 dataset as its levels stream in. The number of levels is known at the start, so
// the arrays are created at their full size and the splits are dealt on the way.
#include "io/level_format.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/fletcher32.h"
#include "io/h5_attributes.h"
#include "io/h5_levels.h"
#include "io/level_files.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNKS_BETWEEN_SYNCS = 4 };

// Levels are held back until they fill a chunk, so that each chunk is checksummed once.
typedef struct dataset_writer {
    level_writer base;
    h5_file file;
    h5_array tiles;
    h5_array split;
    h5_array features;
    float *held_features; // [capacity, feature_count] and a checksum, if the first batch had any.
    level_writer_setup setup;
    splitter splitter;
    uint8_t *held_split; // [capacity]
    size_t level_size;
    size_t written;
    size_t chunks;
    size_t held;
    size_t capacity;
    uint8_t buffer[]; // [capacity, level_size], and room for a checksum.
} dataset_writer;

// Writes the held rows from `buffer` as one chunk, which is padded with zeros if it is the last.
static bool write_held(dataset_writer *writer, h5_array *array, size_t row_size) {
    assert(writer->held <= writer->capacity && row_size <= writer->level_size);
    memset(writer->buffer + writer->held * row_size, 0,
           (writer->capacity - writer->held) * row_size);
    return h5_array_write_chunk(array, writer->written, writer->held, writer->buffer,
                                writer->capacity * row_size);
}

static bool flush(dataset_writer *writer) {
    if (!write_held(writer, &writer->tiles, writer->level_size)) {
        return false;
    }
    if (++writer->chunks % CHUNKS_BETWEEN_SYNCS == 0) {
        atomic_file_start_sync(&writer->file.output);
    }
    memcpy(writer->buffer, writer->held_split, writer->held);
    bool ok = write_held(writer, &writer->split, 1);
    if (ok && writer->held_features) {
        size_t row_bytes = writer->features.shape.sizes[1] * sizeof(float);
        uint8_t *chunk = (uint8_t *)writer->held_features;
        memset(chunk + writer->held * row_bytes, 0, (writer->capacity - writer->held) * row_bytes);
        ok = h5_array_write_chunk(&writer->features, writer->written, writer->held, chunk,
                                  writer->capacity * row_bytes);
    }
    writer->written += writer->held;
    writer->held = 0;
    return ok;
}

static bool begin_features(dataset_writer *writer, size_t width) {
    writer->held_features = allocate(writer->file.context,
                                     writer->capacity * width * sizeof(float) + FLETCHER32_SIZE, 1);
    return writer->held_features &&
           h5_array_create(&writer->features, &writer->file, "features", H5T_NATIVE_FLOAT,
                           (h5_shape){2, {writer->setup.count, width}}, writer->capacity);
}

static bool append(level_writer *base, const level_batch *batch) {
    dataset_writer *writer = (dataset_writer *)base;
    size_t width = (size_t)batch->domain->feature_count;
    bool starts_features =
        batch->features && !writer->held_features && writer->written + writer->held == 0;
    if (!check_same_size(writer->file.context, &writer->setup, batch->domain) ||
        (starts_features && !begin_features(writer, width))) {
        return false;
    }
    for (size_t done = 0, taken = 0; done < batch->count; done += taken) {
        taken = min_size(batch->count - done, writer->capacity - writer->held);
        if (batch->split) {
            memcpy(writer->held_split + writer->held, batch->split + done, taken);
        } else {
            splitter_deal(&writer->splitter, writer->held_split + writer->held, taken);
        }
        memcpy(writer->buffer + writer->held * writer->level_size,
               batch->levels + done * writer->level_size, taken * writer->level_size);
        for (size_t i = 0; writer->held_features && i < taken * width; i++) {
            writer->held_features[writer->held * width + i] =
                batch->features ? batch->features[done * width + i] : NAN;
        }
        writer->held += taken;
        if (writer->held == writer->capacity && !flush(writer)) {
            return false;
        }
    }
    return true;
}

static bool finish(level_writer *base, bool ok, json_t *provenance) {
    dataset_writer *writer = (dataset_writer *)base;
    ok = ok && (writer->held == 0 || flush(writer)) &&
         (!provenance || h5_write_attributes(&writer->file, json_incref(provenance)));
    ok = h5_array_close(&writer->tiles, ok);
    ok = h5_array_close(&writer->split, ok);
    ok = h5_array_close(&writer->features, ok);
    ok = h5_close(&writer->file, ok);
    free(writer->held_features);
    free(writer);
    return ok;
}

level_writer *create_dataset(mlqd_context *context, const level_writer_setup *setup) {
    const mlqd_domain *domain = setup->domain;
    size_t size = domain->genome_size;
    size_t capacity = min_size(setup->count, h5_chunk_rows(size));
    dataset_writer *writer =
        allocate(context, 1, sizeof *writer + capacity * (size + 1) + FLETCHER32_SIZE);
    if (!writer) {
        return NULL;
    }
    writer->base = (level_writer){append, finish};
    writer->setup = *setup;
    writer->held_split = writer->buffer + capacity * size + FLETCHER32_SIZE;
    writer->splitter = splitter_open(setup->seed, setup->count);
    writer->level_size = size;
    writer->capacity = capacity;
    h5_file *file = &writer->file;
    uint64_t bytes = round_up(setup->count, capacity) * (size + 1);
    h5_shape shape = levels_shape(domain, setup->count);
    if (h5_create(file, context, setup->path, DATASET_FORMAT, bytes) &&
        h5_write_attributes(file, json_pack("{ss sI}", "domain", domain->definition, "seed",
                                            (json_int_t)setup->seed)) &&
        h5_array_create(&writer->tiles, file, levels_name(domain), H5T_STD_U8LE, shape, capacity) &&
        h5_array_create(&writer->split, file, "split", H5T_STD_U8LE, (h5_shape){1, {setup->count}},
                        capacity)) {
        return &writer->base;
    }
    finish(&writer->base, false, NULL);
    return NULL;
}
