// An arena hands out many arrays from a few large slabs, and frees them all at once. The slabs lie
// in huge pages where the system allows, which saves the processor most of its address translation.
// An array never moves, and lasts until the arena is closed.
#pragma once

#include "base/context.h"

/// A zeroed arena is empty and ready for use.
typedef struct arena {
    struct arena_slab *newest;
    size_t used;     ///< The bytes taken from the newest slab.
    size_t capacity; ///< The size of the newest slab.
} arena;

/// Returns zeroed memory that is aligned to a cache line, or sets the error and returns NULL.
void *arena_take(arena *arena, mlqd_context *context, size_t bytes);
void arena_close(arena *arena);
