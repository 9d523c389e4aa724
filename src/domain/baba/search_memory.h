// The growing stores of a search, under one limit on their bytes.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct budget {
    size_t bytes_left;
    bool is_spent; ///< Set once a store could not grow, and so lost an item.
} budget;

/// A growing array. It starts zeroed, and its `items` are released with free().
typedef struct store {
    void *items;
    size_t count;
    size_t capacity;
} store;

/// Adds `count` items to the end and returns the first, or NULL if the budget is spent.
void *store_append(store *store, budget *budget, size_t count, size_t item_size);

/// These two treat a store of uint64_t as a heap, with the least key on top.
void heap_push(store *heap, budget *budget, uint64_t key);
uint64_t heap_pop(store *heap);

/// Treats a store of uint64_t as a set, adds the hash, and returns whether it was new.
bool set_add(store *set, budget *budget, uint64_t hash);
