#include "api/request.h"

#include "api/conditioning.h"
#include "api/tokens.h"
#include "domain/completion.h"
#include "model/conditions.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_POLISH_STEPS = 10000 };

static bool check_share(mlqd_context *context, const char *name, double value) {
    return (value > 0 && value <= 1) ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "%s must be above 0 and at most 1, not %g", name,
                     value);
}

bool check_sample_options(mlqd_context *context, const mlqd_sample_options *options) {
    return check_share(context, "top-p", options->top_p) &&
           check_range(context, "temperature", options->temperature, 0.001, 1000) &&
           check_range(context, "polish", options->polish_steps, 0, MAX_POLISH_STEPS) &&
           (!options->like || check_share(context, "change", options->change));
}

static bool is_pinned(const request *request, size_t tile) {
    const uint8_t *fixed = request->options->fixed;
    return fixed && fixed[tile] != MLQD_ANY_TILE;
}

// Freeing tiles of a draft that can be completed leaves another, so one check covers every level.
static bool make_draft(request *request, mlqd_context *context) {
    const mlqd_domain *domain = request->domain;
    const uint8_t *fixed = request->options->fixed;
    const uint8_t *like = request->options->like;
    if ((fixed && !check_completable(context, domain, fixed, "the template")) ||
        (like && !check_completable(context, domain, like, "the level to vary"))) {
        return false;
    }
    request->has_draft = fixed || like;
    if (request->has_draft) {
        memcpy(request->draft, fixed ? fixed : like, domain->genome_size);
    }
    if (fixed && like) {
        adopt_what_fits(domain, request->draft, like);
    }
    return true;
}

bool request_open(request *request, mlqd_context *context, const mlqd_model *model,
                  const mlqd_sample_options *options) {
    *request = (struct request){model->domain, options};
    if (!check_sample_options(context, options) || !check_can_judge(context, model->domain) ||
        !make_draft(request, context) ||
        !goal_from_targets(&request->goal, context, model->domain, options->targets,
                           options->target_count)) {
        return false;
    }
    for (int i = 0; i < MLQD_MAX_FEATURES; i++) {
        request->conditions[i] = NOT_GIVEN;
    }
    const float *ranges = model_view_of(&model->shape, model->weights).condition_ranges;
    for (int i = 0; i < request->goal.count && model->shape.conditions > 0; i++) {
        int feature = request->goal.bands[i].feature;
        request->conditions[feature] =
            (scale_condition((float)options->targets[i].low, ranges, feature) +
             scale_condition((float)options->targets[i].high, ranges, feature)) /
            2;
    }
    return true;
}

void request_fixed_tiles(const request *request, uint64_t item, uint8_t *fixed) {
    const mlqd_sample_options *options = request->options;
    size_t size = request->domain->genome_size;
    memcpy(fixed, request->draft, size);
    if (!options->like) {
        return;
    }
    uint32_t left = 0;
    for (size_t i = 0; i < size; i++) {
        left += !is_pinned(request, i);
    }
    uint32_t wanted = (uint32_t)fmax(1, floor(options->change * left + 1e-9));
    random_stream random = random_open(options->seed, RANDOM_VARIATIONS, item);
    for (size_t i = 0; i < size; i++) {
        if (!is_pinned(request, i) && random_below(&random, left--) < wanted) {
            fixed[i] = MLQD_ANY_TILE;
            wanted--;
        }
    }
}

static void prefill(const void *user, uint64_t item, token *sequence) {
    const request *request = user;
    uint8_t fixed[MAX_TEMPLATE_TILES];
    request_fixed_tiles(request, item, fixed);
    level_to_tokens(request->domain, fixed, sequence);
    for (size_t i = 0; i < request->domain->genome_size; i++) {
        sequence[1 + i] = fixed[i] == MLQD_ANY_TILE ? TOKEN_MASK : sequence[1 + i];
    }
}

steering request_steering(const request *request) {
    return (steering){request->options->unconstrained ? NULL : request->domain->rules,
                      request->conditions, request->has_draft ? prefill : NULL, request};
}

// On one line, with a slash between rows.
static json_t *level_json(const mlqd_domain *domain, const uint8_t *level) {
    char text[2 * MAX_TEMPLATE_TILES];
    size_t length = level ? mlqd_level_text(domain, level, text, sizeof text) : 0;
    for (char *end = text; (end = memchr(end, '\n', text + length - end));) {
        *end = '/';
    }
    return level ? json_stringn(text, length - 1) : NULL;
}

json_t *request_json(const request *request, mlqd_precision precision, const mlqd_yield *yield) {
    const mlqd_sample_options *options = request->options;
    const mlqd_domain *domain = request->domain;
    json_t *all =
        json_pack("{ss sf sf sb sb sb ss so* so* so*}", "algorithm", "top-p", "top_p",
                  options->top_p, "temperature", options->temperature, "keep_infeasible",
                  options->keep_infeasible, "unconstrained", options->unconstrained, "unique",
                  options->unique, "precision", precision_name(precision), "template",
                  level_json(domain, options->fixed), "like", level_json(domain, options->like),
                  "change", options->like ? json_real(options->change) : NULL);
    for (int i = 0; i < options->target_count; i++) {
        const mlqd_target *target = &options->targets[i];
        char name[80];
        snprintf(name, sizeof name, "target_%s", target->feature);
        json_object_set_new(all, name,
                            json_sprintf("%g..%g", target->low - target->tolerance,
                                         target->high + target->tolerance));
    }
    if (options->target_count > 0) {
        json_object_update_new(all, json_pack("{si sI}", "polish", options->polish_steps,
                                              "off_target", (json_int_t)yield->off_target));
    }
    return all;
}
