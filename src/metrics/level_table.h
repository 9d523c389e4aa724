// The distinct levels of an array. Hashes only find candidates; bytes decide.
#pragma once

#include "base/context.h"

typedef struct level_table {
    const uint8_t *levels;
    size_t level_size;
    struct level_slot *slots;
    size_t capacity;
    size_t unique_count; ///< How many levels occur exactly once.
} level_table;

/// The levels must outlive the table.
bool level_table_open(level_table *table, mlqd_context *context, const uint8_t *levels,
                      size_t count, size_t level_size);
/// The same, but empty, with room for the levels that level_table_add will name.
bool level_table_reserve(level_table *table, mlqd_context *context, const uint8_t *levels,
                         size_t count, size_t level_size);
void level_table_close(level_table *table);

void level_table_add(level_table *table, size_t index);
bool level_table_has(const level_table *table, const uint8_t *level);

/// How many of these levels the table lacks.
size_t level_table_count_absent(const level_table *table, const mlqd_context *context,
                                const uint8_t *levels, size_t count);
