#include "api/training_data.h"

#include "api/conditioning.h"
#include "api/tokens.h"
#include "base/hash.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "io/level_set.h"
#include "model/conditions.h"
#include "model/trainer.h"

#include <assert.h>
#include <stdlib.h>

enum { FEWEST_HELD_OUT = 2000 };

// Takes `wanted` of the split's `available` levels, evenly spaced because a search drifts.
static bool tokenize(mlqd_context *context, const level_set *levels, int split, size_t available,
                     size_t wanted, token_set *set) {
    assert(wanted <= available);
    size_t positions = 1 + (size_t)levels->domain->symbol_count;
    set->tokens = allocate(context, wanted * positions, sizeof(token));
    size_t seen = 0;
    for (size_t i = 0; set->tokens && i < levels->count; i++) {
        if (levels->split[i] == split && ++seen * wanted / available > set->count) {
            level_to_tokens(levels->domain, levels->levels + i * levels->domain->genome_size,
                            set->tokens + set->count++ * positions);
        }
    }
    return set->tokens != NULL;
}

static bool add_conditions(training_data *data, mlqd_context *context, const mlqd_domain *domain,
                           uint64_t seed) {
    for (int split = 0; split < SPLIT_KINDS; split++) {
        token_set *set = &data->sets[split];
        if (!measure_conditions(context, domain, set)) {
            return false;
        }
        int width = domain->feature_count;
        if (split == SPLIT_TRAIN) {
            find_condition_ranges(*set, width, data->condition_ranges);
        }
        for (size_t i = 0; i < set->count * width; i++) {
            set->conditions[i] =
                scale_condition(set->conditions[i], data->condition_ranges, (int)(i % width));
        }
        if (split != SPLIT_TRAIN) {
            hide_conditions(set->conditions, set->conditions, set->count, width, seed,
                            HELD_OUT_ROUND);
        }
    }
    return true;
}

static bool split_and_tokenize(training_data *data, mlqd_context *context, const char *path,
                               level_set *levels, const mlqd_train_options *options) {
    if (!levels->has_split) {
        splitter splitter = splitter_open(options->seed, levels->count);
        splitter_deal(&splitter, levels->split, levels->count);
    }
    size_t counts[SPLIT_KINDS] = {0};
    for (size_t i = 0; i < levels->count; i++) {
        counts[levels->split[i]]++;
    }
    if (counts[SPLIT_TRAIN] == 0 || counts[SPLIT_VALIDATION] == 0) {
        return FAIL_WITH(
            context, MLQD_BAD_INPUT,
            "%s: too few levels: %zu to train on and %zu to validate, and each needs one", path,
            counts[SPLIT_TRAIN], counts[SPLIT_VALIDATION]);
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
    *data = (training_data){0};
    level_set levels = {0};
    corpus corpus;
    window_request window = {options->window_width, options->window_height, true};
    bool ok =
        corpus_open(&corpus, context, path, window) && check_learnable(context, &corpus) &&
        level_set_load_corpus(&levels, context, &corpus, options->seed) &&
        split_and_tokenize(data, context, path, &levels, options) &&
        (!options->conditional || add_conditions(data, context, levels.domain, options->seed));
    data->domain = levels.domain;
    levels.domain = NULL;
    level_set_close(&levels);
    corpus_close(&corpus);
    return ok;
}

void training_data_close(training_data *data) {
    mlqd_domain_destroy(data->domain);
    for (int split = 0; split < SPLIT_KINDS; split++) {
        free(data->sets[split].tokens);
        free(data->sets[split].conditions);
    }
}
