#include "api/pool.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "metrics/spread.h"
#include "metrics/statistics.h"

#include <stdlib.h>
#include <string.h>

// A pool has this many levels for each one delivered, or fewer where each takes long to find. It
// also keeps to POOL_TOKENS, as long as that leaves a choice.
enum { USUAL_CHOICE = 64, COSTLY_CHOICE = 4, LEAST_CHOICE = 2, POOL_TOKENS = 1 << 21 };

uint64_t pool_size(const mlqd_domain *domain, const mlqd_sample_options *options) {
    bool is_costly = has_costly_features(domain) || domain->is_guided || options->target_count > 0;
    uint64_t ample = options->count * (is_costly ? COSTLY_CHOICE : USUAL_CHOICE);
    return options->spread ? max_size(LEAST_CHOICE * options->count,
                                      min_size(ample, POOL_TOKENS / domain->symbol_count))
                           : options->count;
}

// A level that misses the targets differs from the rest, so a spread would favour it. This drops
// all the misses but the closest that are needed, and returns how many levels are left. `misses`
// has room for twice the pool.
static size_t drop_misses(const request *request, uint8_t *pool, size_t count, size_t wanted,
                          double *misses) {
    size_t size = request->domain->genome_size;
    for (size_t i = 0; i < count; i++) {
        measure_misses(request->domain, &request->goal, pool + i * size, 1, &misses[i]);
    }
    sort_ascending(memcpy(misses + count, misses, count * sizeof *misses), (int)count);
    double limit = misses[count + wanted - 1];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (misses[i] <= limit) {
            misses[kept] = misses[i];
            memmove(pool + kept++ * size, pool + i * size, size);
        }
    }
    return kept;
}

bool keep_spread(mlqd_context *context, const request *request, const mlqd_sample_options *wanted,
                 uint8_t *pool, mlqd_yield *yield) {
    size_t size = request->domain->genome_size;
    size_t drawn = yield->feasible;
    size_t *chosen = allocate(context, wanted->count, sizeof *chosen);
    double *misses = allocate(context, 2 * drawn, sizeof *misses);
    bool ok = chosen && misses;
    size_t count = ok && yield->off_target > 0
                       ? drop_misses(request, pool, drawn, wanted->count, misses)
                       : drawn;
    ok = ok && choose_spread(context, request->domain, pool, count, wanted->count, chosen);

    // The infeasible draws are scaled down with the rest, so that the feasibility stays the
    // model's.
    uint64_t generated =
        (uint64_t)llround((double)yield->generated * (double)wanted->count / (double)drawn);
    *yield = (mlqd_yield){.feasible = wanted->count,
                          .generated = generated,
                          .passed_over = yield->passed_over + yield->generated - generated};
    for (size_t i = 0; ok && i < wanted->count; i++) {
        memmove(pool + i * size, pool + chosen[i] * size, size);
        yield->off_target += misses[chosen[i]] > 0;
        yield->worst_miss = fmax(yield->worst_miss, misses[chosen[i]]);
    }
    free(chosen);
    free(misses);
    return ok;
}
