#include "base/arena.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <stdlib.h>

// Under AddressSanitizer each array is an allocation of its own, so that overruns are caught.
#ifdef __SANITIZE_ADDRESS__
enum { SLAB_SIZE = 0 };
#else
enum { SLAB_SIZE = 4 << 20 };
#endif

// The header of a slab takes its first cache line, and the arrays follow.
typedef struct arena_slab {
    struct arena_slab *older;
} arena_slab;

static_assert(sizeof(arena_slab) <= CACHE_LINE, "the header fits the first line of its slab");

void *arena_take(arena *arena, mlqd_context *context, size_t bytes) {
    if (arena->used + bytes >= arena->capacity) {
        size_t capacity = max_size(SLAB_SIZE, CACHE_LINE + bytes);
        arena_slab *slab = allocate(context, capacity, 1);
        if (!slab) {
            return NULL;
        }
        slab->older = arena->newest;
        *arena = (struct arena){slab, CACHE_LINE, capacity};
    }
    assert(arena->used % CACHE_LINE == 0 && arena->used + bytes <= arena->capacity);
    char *start = (char *)arena->newest + arena->used;
    // The spare line keeps arrays of equal size from sharing cache sets.
    arena->used += round_up(bytes, CACHE_LINE) + CACHE_LINE;
    return start;
}

void arena_close(arena *arena) {
    while (arena->newest) {
        arena_slab *slab = arena->newest;
        arena->newest = slab->older;
        free(slab);
    }
}
