// A file format for levels. To add one, write its table and list it in level_files.c.
#pragma once

#include "domain/domain.h"

typedef struct level_batch {
    const mlqd_domain *domain; ///< Lasts only as long as the batch.
    const uint8_t *levels;
    const uint8_t *split; ///< NULL if the file has none.
    size_t count;
} level_batch;

typedef struct level_reader {
    mlqd_context *context;
    const mlqd_domain *domain; ///< What the levels must be, or NULL to let each file say.
    size_t limit;              ///< Stop after this many levels; 0 for all.
    bool (*on_batch)(void *user, const level_batch *batch);
    void *user;
    bool of_templates; ///< In text, '?' is then MLQD_ANY_TILE.

    size_t count;       ///< Levels read so far.
    uint64_t discarded; ///< Levels that were generated along with those and not stored.
} level_reader;

typedef struct level_writer_setup {
    const char *path;
    const mlqd_domain *domain;
    size_t count; ///< Exactly this many levels will come.
    uint64_t seed;
} level_writer_setup;

/// The start of each format's own writer.
typedef struct level_writer {
    const struct level_format *format;
} level_writer;

typedef struct level_format {
    const char *extensions[2];
    bool (*read)(level_reader *reader, const char *path);
    level_writer *(*create)(mlqd_context *context, const level_writer_setup *setup);
    bool (*append)(level_writer *writer, const uint8_t *levels, size_t count);
    /// Completes the file if `ok`, recording what it can of `provenance`, and frees the writer.
    bool (*finish)(level_writer *writer, bool ok, json_t *provenance);
} level_format;

extern const level_format dataset_format;
extern const level_format text_format;

bool read_dataset(level_reader *reader, const char *path);
bool read_text_levels(level_reader *reader, const char *path);

bool reader_is_full(const level_reader *reader);

/// Hands on as much of a batch as the limit allows.
bool reader_deliver(level_reader *reader, level_batch batch);

/// Fails unless levels of this domain are what the reader asks for.
bool reader_accepts(const level_reader *reader, const mlqd_domain *domain);
