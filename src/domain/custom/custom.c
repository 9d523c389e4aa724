#include "domain/custom/custom.h"

#include "base/json_input.h"
#include "base/memory.h"
#include "domain/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_CAPACITY = 80 };

typedef struct custom_domain {
    mlqd_domain base;
    mlqd_domain *inner;
    char names[MLQD_MAX_FEATURES][NAME_CAPACITY];
    const char *name_list[MLQD_MAX_FEATURES];
} custom_domain;

static const mlqd_domain *inner_of(const mlqd_domain *domain) {
    return ((const custom_domain *)domain)->inner;
}

static bool read_feature_names(custom_domain *custom, mlqd_context *context, const json_t *list) {
    size_t count = json_array_size(list);
    bool ok = check_range(context, "the number of features", (double)count, 1, MLQD_MAX_FEATURES);
    for (size_t i = 0; ok && i < count; i++) {
        json_t *entry = json_pack("{sO}", "name", json_array_get(list, i));
        ok = read_name(context, entry, custom->names[i], NAME_CAPACITY);
        json_decref(entry);
        for (size_t other = 0; ok && other < i; other++) {
            ok = strcmp(custom->names[i], custom->names[other]) != 0 ||
                 FAIL_WITH(context, MLQD_BAD_OPTION, "another is called %s too", custom->names[i]);
        }
        ok = ok || FAIL_AT(context, "feature %zu", i);
        custom->name_list[i] = custom->names[i];
    }
    custom->base.feature_count = (int)count;
    custom->base.feature_names = custom->name_list;
    return ok;
}

static void release(mlqd_domain *domain) {
    mlqd_domain_destroy(((custom_domain *)domain)->inner);
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    json_t *base = json_object_get(definition, "base");
    if (!json_is_object(base) || json_object_get(base, "callbacks")) {
        set_error(context, MLQD_BAD_OPTION, "callbacks need a base domain that has none");
        return NULL;
    }
    custom_domain *custom = allocate(context, 1, sizeof *custom);
    mlqd_domain *inner = custom ? domain_from_json(context, base) : NULL;
    if (!inner) {
        free(custom);
        return NULL;
    }
    custom->inner = inner;
    custom->base = (mlqd_domain){.ops = &custom_ops,
                                 .feature_count = inner->feature_count,
                                 .feature_names = inner->feature_names,
                                 .ground = inner->ground,
                                 .has_border = inner->has_border,
                                 .border = inner->border,
                                 .is_guided = inner->is_guided,
                                 .variation_cost = inner->variation_cost,
                                 .patterns = inner->patterns,
                                 .search = inner->is_guided ? inner->search : NULL,
                                 .group_size = inner->is_guided ? inner->group_size : 0,
                                 .rules = inner->rules,
                                 .route_rules = inner->route_rules,
                                 // Only the user knows what the callbacks allow.
                                 .symmetries = inner->declares_symmetries ? inner->symmetries : 0,
                                 .declares_symmetries = inner->declares_symmetries,
                                 .lacks_callbacks = true};
    grid_describe(&custom->base, inner->width, inner->height, inner->tile_kinds,
                  inner->tile_kind_count);
    json_object_set_new(definition, "name", json_string(inner->name));
    const json_t *features = json_object_get(json_object_get(definition, "callbacks"), "features");
    if (!(inner->rules ||
          FAIL_WITH(context, MLQD_BAD_OPTION, "callbacks need a domain of tiles as their base")) ||
        (features && !read_feature_names(custom, context, features))) {
        mlqd_domain_destroy(&custom->base);
        return NULL;
    }
    return &custom->base;
}

// Accepts only the base's own size, because the callbacks were written for that.
static bool define_grid(mlqd_context *context, json_t *definition, int width, int height) {
    mlqd_domain *inner = domain_from_json(context, json_object_get(definition, "base"));
    bool ok = inner && ((inner->width == width && inner->height == height) ||
                        FAIL_WITH(context, MLQD_BAD_INPUT,
                                  "found %dx%d levels where %dx%d %s levels are needed", width,
                                  height, inner->width, inner->height, inner->name));
    mlqd_domain_destroy(inner);
    return ok;
}

// Calls a program's randomize or mutate with a fresh seed. The rest of mlqd relies on valid tiles,
// so any invalid ones that it leaves become kind 0.
static void vary_by_callback(const mlqd_domain *domain, uint8_t *level, random_stream *random,
                             void (*vary)(void *, uint8_t *, uint64_t)) {
    uint64_t seed = (uint64_t)random_word(random) << 32;
    vary(domain->callbacks.user, level, seed | random_word(random));
    for (size_t i = 0; i < domain->genome_size; i++) {
        level[i] = level[i] < domain->tile_kind_count ? level[i] : 0;
    }
}

static void randomize(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    if (domain->callbacks.randomize) {
        memset(level, 0, domain->genome_size);
        vary_by_callback(domain, level, random, domain->callbacks.randomize);
    } else {
        inner_of(domain)->ops->randomize(inner_of(domain), level, random);
    }
}

static void mutate(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    if (domain->callbacks.mutate) {
        vary_by_callback(domain, level, random, domain->callbacks.mutate);
    } else {
        inner_of(domain)->ops->mutate(inner_of(domain), level, random);
    }
}

static void edit(const mlqd_domain *domain, uint8_t *level, const uint8_t *given,
                 random_stream *random) {
    inner_of(domain)->ops->edit(inner_of(domain), level, given, random);
}

static void mend(const mlqd_domain *domain, uint8_t *level, const uint8_t *given,
                 random_stream *random) {
    inner_of(domain)->ops->mend(inner_of(domain), level, given, random);
}

static bool check_rules(mlqd_context *context, const mlqd_domain *domain) {
    const mlqd_domain *inner = inner_of(domain);
    return !inner->ops->check_rules || inner->ops->check_rules(context, inner);
}

static int trace(const mlqd_domain *domain, const uint8_t *level, int **tiles) {
    const mlqd_domain *inner = inner_of(domain);
    *tiles = NULL;
    return inner->ops->trace ? inner->ops->trace(inner, level, tiles) : 0;
}

// Clamps a callback's value to [0, 1], and turns NaN into 0.
static double clamp_to_unit(double value) {
    return fmin(1, fmax(0, value));
}

// With a feasibility callback, the base's constraints take the lower half of the scale and the
// callback the upper. The callback sees only levels that meet those constraints.
static double feasibility(const mlqd_domain *domain, const uint8_t *level) {
    double score = inner_of(domain)->ops->feasibility(inner_of(domain), level);
    const mlqd_callbacks *own = &domain->callbacks;
    if (!own->feasibility || score < 1) {
        return own->feasibility ? score / 2 : score;
    }
    score = clamp_to_unit(own->feasibility(own->user, level));
    return score == 1 ? 1 : fmin(nextafter(1, 0), (1 + score) / 2);
}

static double margin(const mlqd_domain *domain, const uint8_t *level) {
    const mlqd_domain *inner = inner_of(domain);
    return inner->ops->margin ? inner->ops->margin(inner, level) : 1;
}

static void explain(const mlqd_domain *domain, const uint8_t *level, char *text, size_t capacity) {
    inner_of(domain)->ops->explain(inner_of(domain), level, text, capacity);
    if (!*text) {
        add_line(text, capacity, "the feasibility callback gives less than 1\n");
    }
}

static void features(const mlqd_domain *domain, const uint8_t *level, double *values) {
    const mlqd_callbacks *own = &domain->callbacks;
    if (!own->features) {
        inner_of(domain)->ops->features(inner_of(domain), level, values);
        return;
    }
    memset(values, 0, domain->feature_count * sizeof *values);
    own->features(own->user, level, values);
    for (int i = 0; i < domain->feature_count; i++) {
        values[i] = clamp_to_unit(values[i]);
    }
}

static double feature(const mlqd_domain *domain, const uint8_t *level, int index) {
    if (!domain->callbacks.features && inner_of(domain)->ops->feature) {
        return inner_of(domain)->ops->feature(inner_of(domain), level, index);
    }
    double values[MLQD_MAX_FEATURES];
    features(domain, level, values);
    return values[index];
}

const domain_ops custom_ops = {
    .name = "custom",
    .create = create,
    .release = release,
    .define_grid = define_grid,
    .randomize = randomize,
    .mutate = mutate,
    .edit = edit,
    .mend = mend,
    .check_rules = check_rules,
    .trace = trace,
    .feasibility = feasibility,
    .margin = margin,
    .explain = explain,
    .feature = feature,
    .features = features,
    .to_symbols = grid_to_symbols,
    .from_symbols = grid_from_symbols,
    .draw = grid_draw,
};

mlqd_domain *customize_domain(mlqd_context *context, const mlqd_domain *base,
                              const mlqd_callbacks *callbacks) {
    json_t *names = callbacks->features ? json_array() : NULL;
    for (int i = 0; names && callbacks->feature_names && i < callbacks->feature_count; i++) {
        json_t *name = json_string(callbacks->feature_names[i]);
        json_array_append_new(names, name ? name : json_null());
    }
    json_t *definition = json_pack("{so s{so*}}", "base", json_loads(base->definition, 0, NULL),
                                   "callbacks", "features", names);
    mlqd_domain *domain =
        check_allocated(context, definition) ? domain_from_json(context, definition) : NULL;
    json_decref(definition);
    if (domain) {
        domain->callbacks = *callbacks;
        domain->lacks_callbacks = false;
    }
    return domain;
}
