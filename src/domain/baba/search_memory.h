// The growing stores of a search, under one limit on their bytes.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct budget {
    size_t bytes_left;
    bool is_spent; ///< Set once a store could not grow, and so lost an item.
} budget;

/// These start zeroed, and their `items` are released with free().
typedef struct store {
    void *items;
    size_t count;
    size_t capacity;
} store;

/// Adds so many items to the end and points to the first, or returns NULL.
void *store_append(store *store, budget *budget, size_t count, size_t item_size);

/// A store of uint64_t as a heap, with the least on top.
void heap_push(store *heap, budget *budget, uint64_t key);
uint64_t heap_pop(store *heap);

/// A store of uint64_t as a set of hashes. Returns whether this one is new.
bool set_add(store *set, budget *budget, uint64_t hash);
