#include "api/selection.h"

#include "api/tokens.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "search/polish.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

// A number of tries: so many for a start, and more for each level delivered.
typedef struct allowance {
    uint64_t grace;
    uint64_t per_level;
} allowance;

static const allowance before_settling_for_a_miss = {256, 32};
static const allowance before_giving_up = {2000, 200};

static bool has_used(const selection *selection, allowance tries) {
    return selection->examined >= tries.grace + tries.per_level * selection->delivered;
}

static bool is_complete(const selection *selection) {
    return selection->delivered == selection->request->options->count;
}

static bool polishes(const request *request) {
    return request->goal.count > 0 && request->options->polish_steps > 0 &&
           !request->options->keep_infeasible;
}

bool selection_open(selection *selection, mlqd_context *context, const request *request,
                    mlqd_yield *yield) {
    size_t size = request->domain->genome_size;
    size_t remembered = request->options->unique ? request->options->count : 0;
    size_t polishers = polishes(request) ? context->threads : 0;
    *selection = (struct selection){
        .context = context,
        .request = request,
        .yield = yield,
        .distinct_levels = allocate(context, remembered, size),
        .closest = allocate(context, 1, size),
        .closest_miss = INFINITY,
        .candidates = allocate(context, MAX_GROUP_SIZE, size),
        .scratch = allocate(context, polishers * MAX_GROUP_SIZE, size),
    };
    return selection->distinct_levels && selection->closest && selection->candidates &&
           selection->scratch &&
           level_table_reserve(&selection->distinct, context, selection->distinct_levels,
                               remembered, size);
}

void selection_close(selection *selection) {
    level_table_close(&selection->distinct);
    free(selection->distinct_levels);
    free(selection->closest);
    free(selection->candidates);
    free(selection->scratch);
}

static void polish_candidates(const selection *selection, int count, double *misses) {
    const request *request = selection->request;
    size_t size = request->domain->genome_size;
#pragma omp parallel for num_threads(selection->context->threads) schedule(dynamic) if (count > 1)
    for (int i = 0; i < count; i++) {
        if (misses[i] == 0 || isinf(misses[i])) {
            continue;
        }
        uint64_t item = selection->examined + i;
        uint8_t fixed[MAX_DRAFT_TILES];
        if (request->has_draft) {
            request_fixed_tiles(request, item, fixed);
        }
        polisher polisher = {request->domain, &request->goal, request->options->polish_steps,
                             request->has_draft ? fixed : NULL,
                             selection->scratch + size * MAX_GROUP_SIZE * omp_get_thread_num()};
        random_stream random = random_open(request->options->seed, RANDOM_POLISH, item);
        misses[i] = polish(&polisher, selection->candidates + i * size, misses[i], &random);
    }
}

static bool is_repeat(const selection *selection, const uint8_t *level) {
    const request *request = selection->request;
    const uint8_t *like = request->options->like;
    return (like && memcmp(level, like, request->domain->genome_size) == 0) ||
           (request->options->unique && level_table_has(&selection->distinct, level));
}

// Counts a level that is not thrown away as infeasible.
static void tally(selection *selection, double miss) {
    mlqd_yield *yield = selection->yield;
    yield->generated++;
    yield->feasible += !isinf(miss);
    if (miss > 0 && selection->request->goal.count > 0) {
        yield->off_target++;
        yield->worst_miss = isinf(miss) ? yield->worst_miss : fmax(yield->worst_miss, miss);
    }
}

static void deliver(selection *selection, const uint8_t *level, double miss, uint8_t *out) {
    size_t size = selection->request->domain->genome_size;
    memcpy(out, level, size);
    if (selection->request->options->unique) {
        memcpy(selection->distinct_levels + selection->delivered * size, level, size);
        level_table_add(&selection->distinct, selection->delivered);
    }
    selection->delivered++;
    tally(selection, miss);
}

// Returns whether it wrote a level to `out`: this one, or an earlier one that came closer.
static bool examine(selection *selection, const uint8_t *level, double miss, uint8_t *out) {
    bool keeps_any = selection->request->options->keep_infeasible;
    bool is_new = !is_repeat(selection, level);
    selection->examined++;
    if (is_new && (miss == 0 || keeps_any)) {
        deliver(selection, level, miss, out);
        return true;
    }
    if (isinf(miss) && !keeps_any) {
        selection->yield->generated++;
    } else {
        selection->yield->passed_over++;
    }
    if (is_new && miss < selection->closest_miss) {
        memcpy(selection->closest, level, selection->request->domain->genome_size);
        selection->closest_miss = miss;
    }
    if (isinf(selection->closest_miss) || !has_used(selection, before_settling_for_a_miss)) {
        return false;
    }
    deliver(selection, selection->closest, selection->closest_miss, out);
    selection->yield->passed_over--;
    selection->closest_miss = INFINITY;
    return true;
}

static bool give_up(const selection *selection) {
    bool repeats = selection->yield->passed_over > selection->delivered;
    return FAIL_WITH(selection->context, MLQD_TOO_INFEASIBLE,
                     "gave up: only %" PRIu64 " of %" PRIu64 " sampled levels were %s",
                     selection->delivered, selection->examined,
                     repeats ? "new; ask for fewer, leave more tiles free, or raise top-p"
                             : "feasible; train the model longer, or keep the infeasible levels to "
                               "see why");
}

bool select_levels(selection *selection, const token *drawn, size_t count, uint8_t *levels,
                   size_t *kept) {
    const request *request = selection->request;
    const mlqd_domain *domain = request->domain;
    size_t size = domain->genome_size;
    *kept = 0;
    for (size_t first = 0; first < count && !is_complete(selection); first += MAX_GROUP_SIZE) {
        int group = (int)min_size(MAX_GROUP_SIZE, count - first);
        for (int i = 0; i < group; i++, drawn += 1 + domain->symbol_count) {
            tokens_to_level(domain, drawn, selection->candidates + i * size);
        }
        double misses[MAX_GROUP_SIZE];
        measure_misses(domain, &request->goal, selection->candidates, group, misses);
        if (polishes(request)) {
            if (!report_progress(selection->context, "sampling", selection->delivered,
                                 request->options->count)) {
                return false;
            }
            polish_candidates(selection, group, misses);
        }
        for (int i = 0; i < group && !is_complete(selection); i++) {
            *kept += examine(selection, selection->candidates + i * size, misses[i],
                             levels + *kept * size);
            if (has_used(selection, before_giving_up)) {
                return give_up(selection);
            }
        }
    }
    return true;
}

uint64_t expected_end(const selection *selection) {
    double tries_per_level = ((double)selection->examined + 1) / ((double)selection->delivered + 1);
    uint64_t lacking = selection->request->options->count - selection->delivered;
    return selection->examined + (uint64_t)ceil((double)lacking * tries_per_level);
}
