// A hash table of the distinct levels in an array, for counting unique and unseen ones. It stores
// indices and not copies, so the array must outlive it. Levels are equal only if their bytes are,
// so a hash collision cannot change a result. The table never grows.
#pragma once

#include "base/context.h"

typedef struct level_table {
    const uint8_t *levels;
    size_t level_size;
    struct level_slot *slots;
    size_t capacity;
    size_t unique_count; ///< How many levels occur exactly once.
} level_table;

/// Opens a table that holds all `count` levels.
bool level_table_open(level_table *table, mlqd_context *context, const uint8_t *levels,
                      size_t count, size_t level_size);
/// Opens an empty table with room for `count` levels, which level_table_add then adds by their
/// index in `levels`.
bool level_table_reserve(level_table *table, mlqd_context *context, const uint8_t *levels,
                         size_t count, size_t level_size);
void level_table_close(level_table *table);

void level_table_add(level_table *table, size_t index);
bool level_table_has(const level_table *table, const uint8_t *level);

/// Returns how many of these levels are not in the table.
size_t level_table_count_absent(const level_table *table, const mlqd_context *context,
                                const uint8_t *levels, size_t count);
