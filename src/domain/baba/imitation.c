#include "domain/baba/imitation.h"

#include "base/numbers.h"
#include "domain/evaluation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW = 3, PARENTS = 2, POPULATION = 2 * PARENTS };

// The count that stands in for a pattern that a level lacks.
static const double unseen = 1e-5;
static const double weight_of_emptiness = 0.1;

typedef struct candidate {
    uint8_t tiles[MAX_BOARD_CELLS];
    int shortfall; // A missing mechanic adds 1 if the level has its words, and 2 if not.
    double feasibility;
    mlqd_imitation score;
} candidate;

typedef struct imitator {
    const mlqd_domain *domain;
    const reference *references;
    size_t reference_count;
    const mlqd_imitate_options *options;
} imitator;

static int compare_keys(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void find_patterns(grid_view level, patterns *found) {
    found->count = 0;
    for (int y = 0; y + WINDOW <= level.height; y++) {
        for (int x = 0; x + WINDOW <= level.width; x++) {
            uint64_t key = 0;
            for (int i = 0; i < WINDOW * WINDOW; i++) {
                key =
                    key * BABA_KINDS + level.tiles[(y + i / WINDOW) * level.width + x + i % WINDOW];
            }
            found->keys[found->count++] = key;
        }
    }
    qsort(found->keys, found->count, sizeof *found->keys, compare_keys);
}

void reference_open(reference *reference, grid_view level) {
    reference->width = level.width;
    reference->height = level.height;
    memcpy(reference->tiles, level.tiles, (size_t)level.width * level.height);
    find_patterns(level, &reference->patterns);
}

// Moves *next past a key's run, and returns the key's smoothed share.
static double share_of(const patterns *all, int *next, uint64_t key) {
    int first = *next;
    while (*next < all->count && all->keys[*next] == key) {
        ++*next;
    }
    return (*next - first + unseen) / ((all->count + unseen) * (1 + unseen));
}

double pattern_divergence(const patterns *a, const patterns *b) {
    double sum = 0;
    for (int i = 0, j = 0; i < a->count || j < b->count;) {
        bool in_a = j == b->count || (i < a->count && a->keys[i] <= b->keys[j]);
        uint64_t key = in_a ? a->keys[i] : b->keys[j];
        bool in_b = j < b->count && b->keys[j] == key;
        double p = share_of(a, &i, key);
        double q = share_of(b, &j, key);
        sum += (in_a * p - in_b * q) * log(p / q);
    }
    return sum / 2;
}

static bool is_no_worse(const candidate *a, const candidate *b) {
    return a->shortfall != b->shortfall       ? a->shortfall < b->shortfall
           : a->feasibility != b->feasibility ? a->feasibility > b->feasibility
                                              : a->score.fitness <= b->score.fitness;
}

static void count_missing(const imitator *job, candidate *candidate, unsigned start, unsigned end) {
    const mlqd_imitate_options *wanted = job->options;
    unsigned possible = possible_mechanics(view_of(job->domain, candidate->tiles));
    const unsigned lacking[] = {wanted->start_mechanics & ~start, wanted->end_mechanics & ~end,
                                wanted->any_mechanics & ~(start | end)};
    candidate->score.missing = candidate->shortfall = 0;
    for (size_t i = 0; i < COUNT_OF(lacking); i++) {
        candidate->score.missing += count_bits(lacking[i]);
        candidate->shortfall += count_bits(lacking[i]) + count_bits(lacking[i] & ~possible);
    }
}

// Scores a candidate. It skips the solver if even the best outcome could not beat the rival, which
// may be NULL.
static void judge(const imitator *job, candidate *candidate, const struct candidate *rival) {
    grid_view level = view_of(job->domain, candidate->tiles);
    patterns own;
    find_patterns(level, &own);
    double divergence = INFINITY;
    for (size_t i = 0; i < job->reference_count; i++) {
        divergence = fmin(divergence, pattern_divergence(&job->references[i].patterns, &own));
    }
    board board;
    board_open(&board, level);
    bool is_playable =
        board.rules.with[YOU] && count_kinds(level, only_kind(FIRST_PROPERTY + WIN)) > 0;
    double emptiness = (double)count_kinds(level, only_kind(EMPTY)) / (level.width * level.height);

    candidate->score = (mlqd_imitation){
        0, divergence + useless_share(level) + !is_playable + weight_of_emptiness * emptiness,
        divergence};
    candidate->feasibility = 1;
    unsigned start = mechanics_of(&board.rules);
    count_missing(job, candidate, start,
                  job->options->unverified ? start : possible_mechanics(level));
    if (!job->options->unverified && (!rival || is_no_worse(candidate, rival))) {
        evaluation found = evaluate_genome(job->domain, candidate->tiles);
        candidate->feasibility = found.feasibility;
        count_missing(job, candidate, start, (unsigned)(found.features[END_SET] * MECHANIC_SETS));
    }
}

// Copies a window of a reference, as far as it lies inside both borders.
static void paste_window(const imitator *job, uint8_t *tiles, random_stream *random) {
    const mlqd_domain *domain = job->domain;
    const reference *source = &job->references[random_below(random, job->reference_count)];
    int from_x = (int)random_below(random, source->width - 2);
    int from_y = (int)random_below(random, source->height - 2);
    int to_x = (int)random_below(random, domain->width - 2);
    int to_y = (int)random_below(random, domain->height - 2);
    for (int y = 0; y < WINDOW; y++) {
        for (int x = 0; x < WINDOW; x++) {
            uint8_t kind = source->tiles[(from_y + y) * source->width + from_x + x];
            uint8_t *tile = tiles + (to_y + y) * domain->width + to_x + x;
            *tile = kind == BORDER || *tile == BORDER ? *tile : kind;
        }
    }
}

bool imitate(mlqd_context *context, const mlqd_domain *domain, uint8_t *level,
             const reference *references, size_t reference_count,
             const mlqd_imitate_options *options, mlqd_imitation *result) {
    assert(reference_count > 0);
    imitator job = {domain, references, reference_count, options};
    candidate ranked[POPULATION];
    memcpy(ranked[0].tiles, level, domain->genome_size);
    judge(&job, &ranked[0], NULL);
    ranked[1] = ranked[0];
    bool ok = true;
    for (int generation = 0; ok && generation < options->generations; generation++) {
        ok = report_progress(context, "evolving", generation, options->generations);
        random_stream random = random_open(options->seed, RANDOM_SEARCH, generation);
        for (int i = PARENTS; i < POPULATION; i++) {
            ranked[i] = ranked[i - PARENTS];
            if (random_below(&random, 2)) {
                paste_window(&job, ranked[i].tiles, &random);
            } else {
                mutate_baba(domain, ranked[i].tiles, &random);
            }
            judge(&job, &ranked[i], &ranked[PARENTS - 1]);
        }
        for (int i = PARENTS; i < POPULATION; i++) {
            for (int at = i; at > 0 && is_no_worse(&ranked[at], &ranked[at - 1]); at--) {
                candidate better = ranked[at];
                ranked[at] = ranked[at - 1];
                ranked[at - 1] = better;
            }
        }
    }
    memcpy(level, ranked[0].tiles, domain->genome_size);
    *result = ranked[0].score;
    return ok;
}
