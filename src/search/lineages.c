// The search "lineages", which makes data for a generator that one would ship. FI-CPA keeps the
// features diverse but not the positions, so one run descends from a few ancestors and a model
// learns that family. This search joins many short runs, each of which differs from FI-CPA in that:
//
//   - it records nothing until its archives have filled, since its early levels are nearly empty;
//   - it records only levels with a margin to spare, since a model's levels come out with less;
//   - its mutation also changes the number of counted tiles, which may otherwise never change.
//
// Guided variation needs none of those three, but its runs are shorter still. A long one would fill
// its outer bins with levels that are stuck far from the examples, and breed from them for ever.
#include "search/search.h"

#include "base/numbers.h"
#include "domain/grid.h"

enum { MOST_LINEAGES = 256, FEWEST_LEVELS = 1000, MUTATIONS_PER_RECOUNT = 4, GUIDED_LEVELS = 192 };

// After a start of over SLOW_START tries, the next lineage records a level for every
// TRIES_PER_LEVEL of those, so that strict constraints are not met anew hundreds of times.
enum { SLOW_START = 200000, TRIES_PER_LEVEL = 50 };

// Once a lineage has shown that the constraints can be met, this many others may fail to.
enum { MOST_FAILURES = 8 };

// Turns a random tile of one kind into another, if the level has any.
static void replace_one(grid_view grid, uint8_t *level, int from, int to, random_stream *random) {
    int count = count_kinds(grid, only_kind(from));
    for (int tile = 0, skip = count ? (int)random_below(random, count) : -1; skip >= 0; tile++) {
        if (level[tile] == from && skip-- == 0) {
            level[tile] = (uint8_t)to;
        }
    }
}

// A program's own mutation may keep to rules that mlqd cannot see, so it is left alone.
void vary_count(const mlqd_domain *domain, uint8_t *level, random_stream *random) {
    const grid_rules *rules = domain->rules;
    if (!rules || domain->callbacks.mutate || random_below(random, MUTATIONS_PER_RECOUNT) > 0) {
        return;
    }
    int kinds[MAX_TILE_KINDS];
    int choices = 0;
    for (int kind = 0; kind < rules->kind_count; kind++) {
        kinds[choices] = kind;
        choices += kind != domain->ground && rules->kinds[kind].fewest < rules->kinds[kind].most &&
                   rules->kinds[kind].most < rules->tiles;
    }
    if (choices == 0) {
        return;
    }
    grid_view grid = {level, domain->width, domain->height};
    int kind = kinds[random_below(random, choices)];
    int count = count_kinds(grid, only_kind(kind));
    bool adds = random_below(random, 2);
    if (adds ? count < rules->kinds[kind].most : count > rules->kinds[kind].fewest) {
        replace_one(grid, level, adds ? domain->ground : kind, adds ? kind : domain->ground,
                    random);
        put_border(domain, level);
    }
}

bool lineages(mlqd_context *context, const search_job *job, mlqd_yield *yield) {
    const bool is_guided = job->domain->is_guided;
    uint64_t total = is_guided ? divide_up(job->count, GUIDED_LEVELS)
                               : min_size(MOST_LINEAGES, max_size(1, job->count / FEWEST_LEVELS));
    uint64_t fewest = 1;
    for (uint64_t number = 0, failures = 0; yield->feasible < job->count; number++) {
        uint64_t end = max_size(job->count * (number + 1) / total, yield->feasible + fewest);
        search_job lineage = *job;
        lineage.is_lineage = !is_guided;
        lineage.patience = number == 0 ? job->patience : 0;
        lineage.seed = seed_for_part(job->seed, RANDOM_LINEAGES, number);
        lineage.count = min_size(end, job->count) - yield->feasible;
        lineage.earlier += yield->feasible;
        lineage.later += job->count - yield->feasible - lineage.count;
        mlqd_yield own = {0};
        bool ok = fi_cpa(context, &lineage, &own);
        yield->feasible += own.feasible;
        yield->generated += own.generated;
        bool was_unlucky =
            context->status == MLQD_TOO_INFEASIBLE && own.feasible == 0 && number > 0;
        if (!ok && (!was_unlucky || ++failures > MOST_FAILURES)) {
            return false;
        }
        clear_error(context);
        fewest = own.passed_over > SLOW_START ? own.passed_over / TRIES_PER_LEVEL : 1;
    }
    return true;
}
