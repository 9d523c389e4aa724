#include "api/training_data.h"

#include "api/conditioning.h"
#include "api/tokens.h"
#include "base/hash.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/grid.h"
#include "io/level_set.h"
#include "model/conditions.h"
#include "model/trainer.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_HELD_OUT = 2000, FEWEST_TO_LEARN = 100 };

#define TRY_EXAMPLES "to make a generator from a few levels, use: mlqd run --examples %s"

// Takes `wanted` of the split's `available` levels, evenly spaced because a search drifts. The
// features that the levels come with, if any, go into the set's conditions.
static bool tokenize(mlqd_context *context, const level_set *levels, int split, size_t available,
                     size_t wanted, token_set *set) {
    assert(wanted <= available);
    size_t positions = 1 + (size_t)levels->domain->symbol_count;
    size_t width = (size_t)levels->domain->feature_count;
    set->tokens = allocate(context, wanted * positions, sizeof(token));
    set->conditions = levels->features ? allocate(context, wanted * width, sizeof(float)) : NULL;
    bool ok = set->tokens && (set->conditions || !levels->features);
    size_t seen = 0;
    for (size_t i = 0; ok && i < levels->count; i++) {
        if (levels->split[i] == split && ++seen * wanted / available > set->count) {
            if (set->conditions) {
                memcpy(set->conditions + set->count * width, levels->features + i * width,
                       width * sizeof(float));
            }
            level_to_tokens(levels->domain, levels->levels + i * levels->domain->genome_size,
                            set->tokens + set->count++ * positions);
        }
    }
    return ok;
}

// Writes each sequence of `from` to `to`, which may be the same, under a random symmetry. Each
// `round` draws other ones.
static void move_at_random(const training_data *data, token_set from, token *to, uint64_t round) {
    const mlqd_domain *domain = data->domain;
    size_t positions = 1 + (size_t)domain->symbol_count;
    random_stream random = random_open(data->seed, RANDOM_SYMMETRIES, round);
    for (size_t i = 0; i < from.count; i++) {
        token original[MAX_POSITIONS];
        memcpy(original, from.tokens + i * positions, positions * sizeof(token));
        symmetry move = random_word(&random) & data->symmetries;
        *to++ = TOKEN_START;
        for (int row = 0; row < domain->height; row++) {
            for (int column = 0; column < domain->width; column++) {
                *to++ = original[1 + source_of(domain, move, row, column)];
            }
        }
    }
}

static void apply_symmetries(training_data *data, const mlqd_train_options *options) {
    bool uses =
        options->symmetries == MLQD_SYMMETRIES_ALL ||
        (options->symmetries == MLQD_SYMMETRIES_DECLARED && data->domain->declares_symmetries);
    data->symmetries = uses ? data->domain->symmetries : 0;
    // A symmetry may change a feature, so none may have come with the levels.
    assert(!data->symmetries || !has_costly_features(data->domain));
    for (int split = 0; data->symmetries && split < SPLIT_KINDS; split++) {
        move_at_random(data, data->sets[split], data->sets[split].tokens, split);
    }
}

static void scale_conditions(const training_data *data, token_set set) {
    int width = data->domain->feature_count;
    for (size_t i = 0; i < set.count * width; i++) {
        set.conditions[i] =
            scale_condition(set.conditions[i], data->condition_ranges, (int)(i % width));
    }
}

static bool add_conditions(training_data *data, mlqd_context *context) {
    int width = data->domain->feature_count;
    for (int split = 0; split < SPLIT_KINDS; split++) {
        token_set *set = &data->sets[split];
        if (!measure_conditions(context, data->domain, set)) {
            return false;
        }
        if (split == SPLIT_TRAIN) {
            find_condition_ranges(*set, width, data->condition_ranges);
        }
        scale_conditions(data, *set);
        if (split != SPLIT_TRAIN) {
            hide_conditions(set->conditions, set->conditions, set->count, width, data->seed,
                            HELD_OUT_ROUND);
        }
    }
    return true;
}

// The first epoch takes the set as it is, whose levels have been moved already. Later ones measure
// the features again, since a symmetry may change any of them.
bool training_data_vary(training_data *data, mlqd_context *context, uint64_t epoch,
                        token_set *shown) {
    *shown = data->sets[SPLIT_TRAIN];
    if (epoch == 0) {
        return true;
    }
    token_set *varied = &data->varied;
    free(varied->tokens);
    free(varied->conditions);
    *varied = (token_set){
        allocate(context, shown->count * (1 + data->domain->symbol_count), sizeof(token)),
        shown->count};
    if (!varied->tokens) {
        return false;
    }
    move_at_random(data, *shown, varied->tokens, SPLIT_KINDS + epoch);
    if (shown->conditions && !measure_conditions(context, data->domain, varied)) {
        return false;
    }
    if (shown->conditions) {
        scale_conditions(data, *varied);
    }
    *shown = *varied;
    return true;
}

static bool split_and_tokenize(training_data *data, mlqd_context *context, const char *path,
                               level_set *levels, const mlqd_train_options *options) {
    if (!options->conditional) {
        free(levels->features);
        levels->features = NULL;
    }
    if (!levels->has_split) {
        splitter splitter = splitter_open(options->seed, levels->count);
        splitter_deal(&splitter, levels->split, levels->count);
    }
    size_t counts[SPLIT_KINDS] = {0};
    for (size_t i = 0; i < levels->count; i++) {
        counts[levels->split[i]]++;
    }
    if (counts[SPLIT_TRAIN] == 0 || counts[SPLIT_VALIDATION] == 0) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "%s: too few levels: %zu to train on and %zu to validate, and each needs "
                         "one; " TRY_EXAMPLES,
                         path, counts[SPLIT_TRAIN], counts[SPLIT_VALIDATION], path);
    }
    // A run shorter than an epoch would spend longer validating than training, so the held-out
    // sets shrink in proportion.
    size_t trained = min_size(counts[SPLIT_TRAIN], training_budget(options, counts[SPLIT_TRAIN]));
    for (int split = 0; split < SPLIT_KINDS; split++) {
        size_t in_proportion =
            max_size(FEWEST_HELD_OUT, counts[split] * trained / counts[SPLIT_TRAIN]);
        size_t wanted =
            split == SPLIT_TRAIN ? counts[split] : min_size(counts[split], in_proportion);
        if (!tokenize(context, levels, split, counts[split], wanted, &data->sets[split])) {
            return false;
        }
    }
    size_t token_count = counts[SPLIT_TRAIN] * (1 + levels->domain->symbol_count);
    data->fingerprint =
        hash_bytes(data->sets[SPLIT_TRAIN].tokens, token_count * sizeof(token)) >> 1;
    return true;
}

static bool check_learnable(mlqd_context *context, const corpus *corpus) {
    return corpus->domain->symbol_count < MAX_POSITIONS ||
           FAIL_WITH(
               context, MLQD_BAD_INPUT,
               "%s: its levels have %d tiles, and a model takes at most %d; cut them into windows",
               corpus->path, corpus->domain->symbol_count, MAX_POSITIONS - 1);
}

bool training_data_load(training_data *data, mlqd_context *context, const char *path,
                        const mlqd_train_options *options) {
    *data = (training_data){.seed = options->seed};
    level_set levels = {0};
    corpus corpus;
    window_request window = {options->window_width, options->window_height, true};
    bool ok = corpus_open(&corpus, context, path, window) && check_learnable(context, &corpus) &&
              level_set_load_corpus(&levels, context, &corpus, options->seed) &&
              split_and_tokenize(data, context, path, &levels, options);
    if (ok && corpus.level_count < FEWEST_TO_LEARN && !corpus.domain->ops->codec) {
        report_note(context, "%zu level%s little to learn from; " TRY_EXAMPLES, corpus.level_count,
                    corpus.level_count == 1 ? " is" : "s are", path);
    }
    data->domain = levels.domain;
    levels.domain = NULL;
    level_set_close(&levels);
    corpus_close(&corpus);
    if (ok) {
        apply_symmetries(data, options);
    }
    return ok && (!options->conditional || add_conditions(data, context));
}

void training_data_close(training_data *data) {
    mlqd_domain_destroy(data->domain);
    free(data->varied.tokens);
    free(data->varied.conditions);
    for (int split = 0; split < SPLIT_KINDS; split++) {
        free(data->sets[split].tokens);
        free(data->sets[split].conditions);
    }
}
