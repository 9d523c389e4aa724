#include "search/archive.h"

#include "base/choices.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_BINS = 32, DEFAULT_INITIAL = 1000, DEFAULT_BATCH = 250, DEFAULT_WINDOW = 9 };
enum { MAX_BINS = 1024, MAX_AT_ONCE = 100000, MAX_WINDOW = 63 };

static const char *const algorithm_names[] = {[MAP_ELITES] = "map-elites",
                                              [FI_MAP_ELITES] = "fi-map-elites",
                                              [T_DOMINO] = "t-domino",
                                              [UC_ME] = "uc-me"};

// Returns the user's value, or else the domain's, or else the default. A value of 0 is not given.
static int first_given(int own, int of_domain, int otherwise) {
    return own ? own : of_domain ? of_domain : otherwise;
}

static bool choose_algorithm(mlqd_archive *archive, mlqd_context *context, const char *name) {
    name = name ? name : archive->domain->illumination.algorithm;
    int index = name ? FIND_CHOICE(context, "algorithm", name, algorithm_names) : MAP_ELITES;
    archive->algorithm = (illumination_algorithm)(index < 0 ? MAP_ELITES : index);
    return index >= 0;
}

static bool add_axis(mlqd_archive *archive, mlqd_context *context, mlqd_axis given) {
    assert(archive->shape.axis_count < MLQD_MAX_AXES);
    grid_axis *axis = &archive->shape.axes[archive->shape.axis_count++];
    if (!find_feature(context, archive->domain, given.feature, &axis->feature)) {
        return false;
    }
    for (const grid_axis *earlier = archive->shape.axes; earlier < axis; earlier++) {
        if (earlier->feature == axis->feature) {
            return FAIL_WITH(context, MLQD_BAD_OPTION, "%s is on two axes", given.feature);
        }
    }
    const mlqd_archive_options *own = &archive->domain->illumination;
    // Guided levels keep near their examples, and would fill only a few bins of the whole range.
    mlqd_axis usual = {.measured = archive->domain->is_guided, .high = 1};
    for (int i = 0; i < own->axis_count; i++) {
        usual = strcmp(own->axes[i].feature, given.feature) == 0 ? own->axes[i] : usual;
    }
    axis->bins = first_given(given.bins, usual.bins, DEFAULT_BINS);
    mlqd_axis range = given.measured || given.low != 0 || given.high != 0 ? given : usual;
    axis->is_measured = range.measured;
    axis->low = range.measured ? 0 : range.low;
    axis->high = range.measured ? 0 : range.high;
    return check_range(context, "bins", axis->bins, 1, MAX_BINS) &&
           check_feature_value(context, archive->domain, axis->feature, axis->low) &&
           check_feature_value(context, archive->domain, axis->feature, axis->high) &&
           (range.measured || axis->low < axis->high ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "the range of %s must rise, but is %g to %g",
                      given.feature, axis->low, axis->high));
}

static bool choose_axes(mlqd_archive *archive, mlqd_context *context,
                        const mlqd_archive_options *options) {
    const mlqd_domain *domain = archive->domain;
    options = options->axis_count ? options : &domain->illumination;
    int count = options->axis_count ? options->axis_count : min_int(2, domain->feature_count);
    bool ok = check_range(context, "the number of features in the grid", count, 1, MLQD_MAX_AXES);
    double cells = 1;
    for (int i = 0; ok && i < count; i++) {
        ok = add_axis(archive, context,
                      options->axis_count ? options->axes[i]
                                          : (mlqd_axis){domain->feature_names[i]});
        cells *= archive->shape.axes[i].bins;
    }
    return ok && check_range(context, "the number of cells", cells, 1, MAX_ARCHIVE_CELLS);
}

static const char *objective_name(const mlqd_domain *domain, int index) {
    return index < domain->objective_count ? domain->objective_names[index]
                                           : domain->feature_names[index - domain->objective_count];
}

// Returns the index of an objective or a feature, or -1 with an error that lists the choices.
static int find_objective(mlqd_context *context, const mlqd_domain *domain, const char *name) {
    assert(domain->objective_count <= MLQD_MAX_OBJECTIVES &&
           domain->feature_count <= MLQD_MAX_FEATURES);
    const char *names[MLQD_MAX_OBJECTIVES + MLQD_MAX_FEATURES];
    int count = domain->objective_count + domain->feature_count;
    for (int i = 0; i < count; i++) {
        names[i] = objective_name(domain, i);
    }
    return find_choice(context, "objective", name, names, count, sizeof *names);
}

static bool choose_objectives(mlqd_archive *archive, mlqd_context *context,
                              const mlqd_archive_options *options) {
    int count = first_given(options->objective_count, archive->domain->objective_count, 0);
    bool ok = check_range(context, "the number of objectives", count, 0, MLQD_MAX_OBJECTIVES);
    for (int i = 0; ok && i < count; i++) {
        int index = options->objective_count
                        ? find_objective(context, archive->domain, options->objectives[i])
                        : i;
        archive->objectives[archive->objective_count++] = index;
        ok = index >= 0;
    }
    return ok && (count > 0 || archive->algorithm != T_DOMINO ||
                  FAIL_WITH(context, MLQD_BAD_OPTION,
                            "t-domino needs objectives, and %s has none; name some features",
                            archive->domain->name));
}

static bool choose_sizes(mlqd_archive *archive, mlqd_context *context,
                         const mlqd_archive_options *options) {
    const mlqd_archive_options *own = &archive->domain->illumination;
    archive->initial = first_given(options->initial, own->initial, DEFAULT_INITIAL);
    archive->batch = first_given(options->batch, own->batch, DEFAULT_BATCH);
    archive->window = first_given(options->window, own->window, DEFAULT_WINDOW);
    return check_range(context, "initial", archive->initial, 1, MAX_AT_ONCE) &&
           check_range(context, "batch", archive->batch, 1, MAX_AT_ONCE) &&
           check_range(context, "window", archive->window, 3, MAX_WINDOW) &&
           (archive->window % 2 == 1 ||
            FAIL_WITH(context, MLQD_BAD_OPTION,
                      "the window's side must be odd, to have a centre")) &&
           (archive->algorithm != UC_ME || archive->shape.axis_count <= 2 ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "uc-me needs a grid of one or two features, not %d",
                      archive->shape.axis_count));
}

static bool open_grids(mlqd_archive *archive, mlqd_context *context) {
    archive->feasible = (elite_grid){archive->domain, &archive->shape, archive->objective_count};
    archive->infeasible = (elite_grid){archive->domain, &archive->shape, 0};
    return elite_grid_open(&archive->feasible, context) &&
           elite_grid_open(&archive->infeasible, context);
}

mlqd_archive *archive_create(mlqd_context *context, const mlqd_domain *domain,
                             const mlqd_archive_options *options) {
    mlqd_archive *archive = allocate(context, 1, sizeof *archive);
    if (!archive) {
        return NULL;
    }
    *archive = (mlqd_archive){.domain = domain_copy(context, domain),
                              .keeps_history = options->keep_history,
                              .seed = options->seed,
                              .window_centre = NO_CELL};
    bool ok = archive->domain && check_seed(context, options->seed) &&
              choose_algorithm(archive, context, options->algorithm) &&
              choose_axes(archive, context, options) &&
              choose_objectives(archive, context, options) &&
              choose_sizes(archive, context, options);
    if (!ok || !open_grids(archive, context)) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return archive;
}

mlqd_archive *archive_fork(mlqd_context *context, const mlqd_archive *original) {
    mlqd_archive *archive = allocate(context, 1, sizeof *archive);
    if (!archive) {
        return NULL;
    }
    *archive = *original;
    archive->domain = domain_copy(context, original->domain);
    archive->feasible = archive->infeasible = (elite_grid){0};
    archive->keeps_history = false;
    archive->history = NULL;
    archive->history_features = NULL;
    archive->history_count = archive->history_capacity = 0;
    if (!archive->domain || !open_grids(archive, context)) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    elite_grid_copy(&archive->feasible, &original->feasible);
    elite_grid_copy(&archive->infeasible, &original->infeasible);
    return archive;
}

void mlqd_archive_destroy(mlqd_archive *archive) {
    if (archive) {
        elite_grid_close(&archive->feasible);
        elite_grid_close(&archive->infeasible);
        free(archive->history);
        free(archive->history_features);
        mlqd_domain_destroy(archive->domain);
        free(archive);
    }
}

bool archive_reserve_history(mlqd_context *context, mlqd_archive *archive, size_t more) {
    size_t needed = archive->history_count + more;
    if (needed <= archive->history_capacity) {
        return true;
    }
    size_t capacity = max_size(needed, archive->history_capacity * 3 / 2);
    const mlqd_domain *domain = archive->domain;
    if (has_costly_features(domain)) {
        float *features = reallocate(context, archive->history_features, capacity,
                                     domain->feature_count * sizeof(float));
        if (!features) {
            return false;
        }
        archive->history_features = features;
    }
    uint8_t *moved = reallocate(context, archive->history, capacity, domain->genome_size);
    if (moved) {
        archive->history = moved;
        archive->history_capacity = capacity;
    }
    return moved != NULL;
}

mlqd_elite elite_in_row(const elite_grid *grid, int row) {
    mlqd_elite elite = {grid->genomes + row * grid->domain->genome_size,
                        grid->features + (size_t)row * grid->domain->feature_count,
                        objectives_in_row(grid, row), grid->fitness[row], grid->cells[row]};
    bins_of_cell(grid->shape, elite.cell, elite.bins);
    return elite;
}

mlqd_elite fittest_elite(const elite_grid *grid) {
    assert(grid->count > 0);
    int best = 0;
    for (int row = 1; row < grid->count; row++) {
        best = grid->fitness[row] > grid->fitness[best] ? row : best;
    }
    return elite_in_row(grid, best);
}

mlqd_archive_summary mlqd_archive_summarize(const mlqd_archive *archive) {
    const elite_grid *grid = &archive->feasible;
    mlqd_archive_summary summary = {.evaluations = archive->evaluations,
                                    .unfinished = archive->unfinished,
                                    .cells = cell_count(grid->shape),
                                    .elites = grid->count,
                                    .coverage = (double)grid->count / cell_count(grid->shape),
                                    .max_fitness = NAN,
                                    .window_centre = archive->window_centre,
                                    .axis_count = grid->shape->axis_count,
                                    .objective_count = archive->objective_count,
                                    .algorithm = algorithm_names[archive->algorithm]};
    for (int row = 0; row < grid->count; row++) {
        summary.qd_score += grid->fitness[row];
        summary.max_fitness = fmax(summary.max_fitness, grid->fitness[row]);
    }
    for (int i = 0; i < summary.axis_count; i++) {
        const grid_axis *axis = &grid->shape->axes[i];
        summary.axes[i] = (mlqd_axis){archive->domain->feature_names[axis->feature], axis->bins,
                                      axis->is_measured, axis->low, axis->high};
    }
    for (int i = 0; i < summary.objective_count; i++) {
        summary.objectives[i] = objective_name(archive->domain, archive->objectives[i]);
    }
    return summary;
}
