#include "domain/baba/search_memory.h"

#include <assert.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 1024 };

static bool charge(budget *budget, size_t bytes) {
    budget->is_spent |= bytes > budget->bytes_left;
    budget->bytes_left -= budget->is_spent ? 0 : bytes;
    return !budget->is_spent;
}

void *store_append(store *store, budget *budget, size_t count, size_t item_size) {
    if (store->count + count > store->capacity) {
        size_t more = FIRST_CAPACITY + count + store->capacity / 2;
        void *moved = charge(budget, more * item_size)
                          ? realloc(store->items, (store->capacity + more) * item_size)
                          : NULL;
        if (!moved) {
            budget->is_spent = true;
            return NULL;
        }
        store->items = moved;
        store->capacity += more;
    }
    store->count += count;
    return (char *)store->items + (store->count - count) * item_size;
}

void heap_push(store *heap, budget *budget, uint64_t key) {
    if (!store_append(heap, budget, 1, sizeof key)) {
        return;
    }
    uint64_t *keys = heap->items;
    size_t at = heap->count - 1;
    for (; at > 0 && keys[(at - 1) / 2] > key; at = (at - 1) / 2) {
        keys[at] = keys[(at - 1) / 2];
    }
    keys[at] = key;
}

uint64_t heap_pop(store *heap) {
    assert(heap->count > 0);
    uint64_t *keys = heap->items;
    uint64_t least = keys[0];
    uint64_t last = keys[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += keys[child + 1] < keys[child];
        if (keys[child] >= last) {
            break;
        }
        keys[at] = keys[child];
    }
    keys[at] = last;
    return least;
}

static uint64_t *slot_for(const store *set, uint64_t hash) {
    uint64_t *slots = set->items;
    size_t at = hash >> 1 & (set->capacity - 1);
    while (slots[at] != 0 && slots[at] != hash) {
        at = (at + 1) & (set->capacity - 1);
    }
    return slots + at;
}

static bool grow_set(store *set, budget *budget) {
    store grown = {NULL, set->count, set->capacity ? 4 * set->capacity : FIRST_CAPACITY};
    grown.items = charge(budget, grown.capacity * sizeof(uint64_t))
                      ? calloc(grown.capacity, sizeof(uint64_t))
                      : NULL;
    if (!grown.items) {
        budget->is_spent = true;
        return false;
    }
    const uint64_t *slots = set->items;
    for (size_t i = 0; i < set->capacity; i++) {
        *slot_for(&grown, slots[i]) |= slots[i];
    }
    budget->bytes_left += set->capacity * sizeof(uint64_t);
    free(set->items);
    *set = grown;
    return true;
}

// Zero marks an empty slot, so the lowest bit is always set.
bool set_add(store *set, budget *budget, uint64_t hash) {
    if (3 * set->count >= 2 * set->capacity && !grow_set(set, budget)) {
        return false;
    }
    uint64_t *slot = slot_for(set, hash | 1);
    bool is_new = *slot == 0;
    *slot = hash | 1;
    set->count += is_new;
    return is_new;
}
