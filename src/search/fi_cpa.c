// Feasible-Infeasible Cross-Pollination of Axis-Aligned Archives (Sfikas, Liapis and Yannakakis,
// "Diverse Level Generation via Machine Learning of Quality Diversity", 2025, 3.1 and 5.1.1).
//
// Each feature has an axis of bins for feasible genomes, and infeasible ones have one axis over
// their feasibility score. A child is a mutated copy of a random occupant. If it is feasible it
// takes its bin on one random axis, so only one feature has to be measured. Threads breed a batch
// while the archives stand still, and the batch is then inserted in order, so the result does not
// depend on the number of threads.
#include "search/search.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/group/group.h"
#include "search/axis_archive.h"
#include "search/headway.h"
#include "search/recorder.h"
#include "search/rounds.h"

#include <stdlib.h>
#include <string.h>

// This many offspring are bred from one state of the archives. Changing it changes the levels that
// a seed gives. Guided variation is costly, and its batch is small so that the user soon hears
// back.
enum { BATCH = 512, GUIDED_BATCH = 16 };

// A lineage's archives count as filled once this many batches add under one bin in FILLED_RATIO.
enum { FILLING_BATCHES = 8, FILLED_RATIO = 50 };

// A lineage records only genomes with a full margin, unless under one in SAFE_RATIO has that.
enum { FULL_MARGIN = 16, SAFE_RATIO = 10 };

typedef struct placement {
    bool feasible;
    uint8_t axis;
    uint8_t bin;
    uint8_t margin; // From 0 to FULL_MARGIN, and measured only in a lineage.
} placement;

typedef struct cpa {
    const search_job *job;
    mlqd_yield *yield;
    instruction_set isa;
    uint64_t initial_count;
    size_t group_size;
    axis_archive feasible;   // An axis for each feature.
    axis_archive infeasible; // One axis: the feasibility score.
    recorder recorder;
    uint8_t *offspring; // [BATCH, genome_size]
    float *features;    // [BATCH, feature_count], or NULL unless the job records them.
    placement placements[BATCH];
    int least_margin; // What a genome needs to be recorded, which none has while the archives fill.
    int batches;
    int bins_before;              // The feasible bins that were filled at the last check.
    int margins[FULL_MARGIN + 1]; // How many feasible genomes have had each margin since then.
} cpa;

// Parents come from the two sides in turn, unless one is empty. Guided variation adds nothing to
// the infeasible side, whose few old occupants would otherwise be the parents of half of the data.
static const axis_archive *parent_side(const cpa *search, uint64_t index) {
    index = search->job->domain->is_guided ? 0 : index;
    const axis_archive *due = index % 2 ? &search->infeasible : &search->feasible;
    const axis_archive *other = index % 2 ? &search->feasible : &search->infeasible;
    return due->used_count > 0 ? due : other;
}

static size_t batch_size(const cpa *search) {
    uint64_t first = search->yield->generated;
    size_t most = search->job->domain->is_guided ? GUIDED_BATCH : BATCH;
    return first < search->initial_count ? min_size(most, search->initial_count - first) : most;
}

static void breed(const cpa *search, uint64_t first, uint8_t *children, int count,
                  random_group *randoms) {
    const mlqd_domain *domain = search->job->domain;
    size_t size = domain->genome_size;
    if (first < search->initial_count) {
        vary_each(domain, domain->ops->randomize, children, first_members(count), randoms);
        return;
    }
    const uint8_t *parents[MAX_GROUP_SIZE];
    for (int i = 0; i < count; i++) {
        parents[i] =
            axis_archive_pick(parent_side(search, first + i), random_group_word(randoms, i));
        __builtin_prefetch(parents[i]); // Another core may have written it.
    }
    for (int i = 0; i < count; i++) {
        memcpy(children + i * size, parents[i], size);
    }
    group_mutate(domain, children, count, randoms);
    if (search->job->is_lineage) {
        vary_each(domain, vary_count, children, first_members(count), randoms);
    }
}

// It also keeps the feasible children's features[count, feature_count], unless that is NULL.
static void place(const mlqd_domain *domain, const uint8_t *children, int count,
                  random_group *randoms, placement *placements, float *features) {
    double scores[MAX_GROUP_SIZE];
    group_feasibility(domain, children, count, scores);
    member_set feasible = 0;
    for (int i = 0; i < count; i++) {
        placements[i] =
            (placement){.feasible = scores[i] == 1, .bin = (uint8_t)axis_bin(scores[i])};
        feasible |= (member_set)placements[i].feasible << i;
    }
    member_set wanted[MLQD_MAX_FEATURES] = {0};
    for (member_set rest = feasible; rest;) {
        int i = take_member(&rest);
        placements[i].axis =
            (uint8_t)random_group_below(randoms, i, (uint32_t)domain->feature_count);
        wanted[placements[i].axis] |= (member_set)1 << i;
    }
    for (int index = 0; features && index < domain->feature_count; index++) {
        wanted[index] = feasible;
    }
    double values[MAX_GROUP_SIZE * MLQD_MAX_FEATURES];
    group_features(domain, children, wanted, values);
    while (feasible) {
        int i = take_member(&feasible);
        placements[i].bin =
            (uint8_t)axis_bin(values[i * domain->feature_count + placements[i].axis]);
        for (int at = i * domain->feature_count; features && at < (i + 1) * domain->feature_count;
             at++) {
            features[at] = (float)values[at];
        }
    }
}

static void make_group(void *user, int group) {
    cpa *search = user;
    const mlqd_domain *domain = search->job->domain;
    size_t offset = group * search->group_size;
    int count = (int)min_size(search->group_size, batch_size(search) - offset);
    uint64_t first = search->yield->generated + offset;
    random_group randoms;
    random_group_open(&randoms, search->isa, search->job->seed, RANDOM_SEARCH, first, count);
    uint8_t *children = search->offspring + offset * domain->genome_size;
    breed(search, first, children, count, &randoms);
    place(domain, children, count, &randoms, search->placements + offset,
          search->features ? search->features + offset * domain->feature_count : NULL);
    for (int i = 0; search->job->is_lineage && i < count; i++) {
        placement *place = &search->placements[offset + i];
        bool has_margin = place->feasible && domain->ops->margin;
        place->margin =
            (uint8_t)(FULL_MARGIN *
                      (has_margin ? domain->ops->margin(domain, children + i * domain->genome_size)
                                  : 1));
    }
}

// Returns the number of groups in the next batch, or 0 to pause so that the recorder can swap.
static int count_groups(void *user) {
    const cpa *search = user;
    bool pause =
        search->yield->feasible == search->job->count || recorder_is_due(&search->recorder);
    return pause ? 0 : (int)divide_up(batch_size(search), search->group_size);
}

// Returns the greatest margin that enough of the recent feasible genomes have.
static int common_margin(const cpa *search) {
    int total = 0;
    for (int margin = 0; margin <= FULL_MARGIN; margin++) {
        total += search->margins[margin];
    }
    int margin = FULL_MARGIN;
    for (int safe = search->margins[margin]; safe * SAFE_RATIO < total;
         safe += search->margins[margin]) {
        margin--;
    }
    return margin;
}

// Starts a lineage's recording once its archives have filled, and then keeps its margin in reach.
static void review_lineage(cpa *search) {
    if (!search->job->is_lineage || ++search->batches % FILLING_BATCHES != 0) {
        return;
    }
    int bins = 0;
    for (int axis = 0; axis < search->job->domain->feature_count; axis++) {
        bins += search->feasible.axes[axis].filled_count;
    }
    if (search->least_margin <= FULL_MARGIN || (bins - search->bins_before) * FILLED_RATIO < bins) {
        search->least_margin = common_margin(search);
    }
    search->yield->passed_over =
        search->yield->feasible > 0 ? search->yield->passed_over : search->yield->generated;
    search->bins_before = bins;
    memset(search->margins, 0, sizeof search->margins);
}

static void insert_batch(void *user) {
    cpa *search = user;
    size_t genome_size = search->job->domain->genome_size;
    size_t size = batch_size(search);
    uint64_t needed = search->job->count - search->yield->feasible;
    const uint8_t *feasible[BATCH];
    size_t found = 0;
    size_t i = 0;
    for (; i < size && found < needed; i++) {
        placement place = search->placements[i];
        feasible[found] = search->offspring + i * genome_size;
        axis_archive_stage(place.feasible ? &search->feasible : &search->infeasible, place.axis,
                           place.bin, feasible[found]);
        if (search->features) {
            size_t width = (size_t)search->job->domain->feature_count;
            memcpy(recorder_features(&search->recorder, found), search->features + i * width,
                   width * sizeof(float));
        }
        search->margins[place.margin] += place.feasible & search->job->is_lineage;
        found += place.feasible & (place.margin >= search->least_margin);
    }
    axis_archive_commit(&search->feasible);
    axis_archive_commit(&search->infeasible);
    search->yield->generated += i;
    search->yield->feasible += found;
    recorder_add(&search->recorder, feasible, found);
    review_lineage(search);
}

static bool hand_over(void *user) {
    cpa *search = user;
    return recorder_hand_over(&search->recorder);
}

// Returns the infeasible genome with the highest score, which check_headway explains.
static const uint8_t *closest_miss(const cpa *search) {
    int bin = AXIS_BINS - 1;
    while (bin > 0 && !search->infeasible.axes[0].is_filled[bin]) {
        bin--;
    }
    return search->infeasible.genomes + bin * search->infeasible.genome_size;
}

bool fi_cpa(mlqd_context *context, const search_job *job, mlqd_yield *yield) {
    const mlqd_domain *domain = job->domain;
    cpa search = {
        .job = job,
        .yield = yield,
        .isa = context->isa,
        .initial_count = (uint64_t)population_size(domain),
        .group_size = (size_t)domain_group_size(domain),
        .offspring = allocate(context, BATCH, domain->genome_size),
        .features = job->record_features
                        ? allocate(context, BATCH, domain->feature_count * sizeof(float))
                        : NULL,
        .least_margin = job->is_lineage ? FULL_MARGIN + 1 : 0,
    };
    bool ok =
        search.offspring && (search.features || !job->record_features) &&
        recorder_open(&search.recorder, context, job, BATCH, search.features) &&
        axis_archive_open(&search.feasible, context, domain->feature_count, domain->genome_size) &&
        axis_archive_open(&search.infeasible, context, 1, domain->genome_size);
    round_plan plan = {&search, count_groups, make_group, insert_batch, hand_over};
    int threads = min_int(context->threads, (int)divide_up(BATCH, search.group_size));
    headway headway = headway_open(job);
    while (ok && yield->feasible < job->count) {
        ok = run_rounds(&plan, threads);
        headway.has_met_feasible = search.feasible.used_count > 0;
        ok = ok && (search.infeasible.used_count == 0 ||
                    check_headway(&headway, context, job, yield, closest_miss(&search)));
        recorder_swap(&search.recorder);
    }
    ok = ok && hand_over(&search);
    axis_archive_close(&search.feasible);
    axis_archive_close(&search.infeasible);
    recorder_close(&search.recorder);
    free(search.offspring);
    free(search.features);
    return ok;
}
