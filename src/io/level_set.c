#include "io/level_set.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/level_files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct collector {
    level_set *set;
    level_reader reader;
} collector;

static bool resize(mlqd_context *context, uint8_t **items, size_t count, size_t item_size) {
    uint8_t *moved = reallocate(context, *items, count, item_size);
    *items = moved ? moved : *items;
    return moved != NULL;
}

static bool collect_features(mlqd_context *context, level_set *set, const level_batch *batch) {
    size_t width = (size_t)set->domain->feature_count;
    if (!set->features && (!batch->features || set->count > 0)) {
        return true;
    }
    float *moved = reallocate(context, set->features, set->capacity * width, sizeof(float));
    set->features = moved ? moved : set->features;
    for (size_t i = 0; moved && i < batch->count * width; i++) {
        moved[set->count * width + i] = batch->features ? batch->features[i] : NAN;
    }
    return moved != NULL;
}

static bool collect(void *user, const level_batch *batch) {
    collector *collector = user;
    level_set *set = collector->set;
    mlqd_context *context = collector->reader.context;
    if (!set->domain) {
        // The first levels decide what the rest must be.
        collector->reader.domain = set->domain = domain_copy(context, batch->domain);
        if (!set->domain) {
            return false;
        }
    }
    size_t size = set->domain->genome_size;
    size_t needed = set->count + batch->count;
    if (needed > set->capacity) {
        set->capacity = max_size(needed, set->capacity + set->capacity / 2);
        if (!resize(context, &set->levels, set->capacity, size) ||
            !resize(context, &set->split, set->capacity, 1)) {
            return false;
        }
    }
    if (!collect_features(context, set, batch)) {
        return false;
    }
    memcpy(set->levels + set->count * size, batch->levels, batch->count * size);
    if (batch->split) {
        memcpy(set->split + set->count, batch->split, batch->count);
    } else {
        memset(set->split + set->count, SPLIT_TRAIN, batch->count);
        set->has_split = false;
    }
    set->count = needed;
    return true;
}

static level_reader *open_collector(collector *collector, level_set *set, mlqd_context *context,
                                    const mlqd_domain *domain) {
    *set = (level_set){.has_split = true};
    *collector = (struct collector){
        set, {.context = context, .domain = domain, .on_batch = collect, .user = collector}};
    return &collector->reader;
}

static bool load(level_set *set, mlqd_context *context, const char *path, const mlqd_domain *domain,
                 size_t limit, size_rule sizes) {
    collector collector;
    level_reader *reader = open_collector(&collector, set, context, domain);
    reader->limit = limit;
    reader->sizes = sizes;
    bool ok = read_levels(reader, path);
    set->discarded = reader->discarded;
    return ok;
}

bool level_set_load(level_set *set, mlqd_context *context, const char *path,
                    const mlqd_domain *domain, size_t limit) {
    return load(set, context, path, domain, limit, SIZES_AS_DEFINED);
}

bool level_set_load_like(level_set *set, mlqd_context *context, const char *path,
                         const mlqd_domain *domain) {
    return load(set, context, path, domain, 0,
                domain->has_no_constraints ? SIZES_CUT : SIZES_EXACT);
}

bool level_set_load_corpus(level_set *set, mlqd_context *context, const corpus *corpus,
                           uint64_t seed) {
    collector collector;
    return corpus_read(corpus, open_collector(&collector, set, context, NULL), seed);
}

void level_set_close(level_set *set) {
    mlqd_domain_destroy(set->domain);
    free(set->levels);
    free(set->split);
    free(set->features);
    *set = (level_set){0};
}

size_t level_set_keep_training(level_set *set) {
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++) {
        size_t size = set->domain->genome_size;
        if (set->split[i] == SPLIT_TRAIN) {
            memmove(set->levels + kept++ * size, set->levels + i * size, size);
        }
    }
    return kept;
}
