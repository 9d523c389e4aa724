#include "io/archive_file.h"

#include "base/json.h"
#include "base/json_input.h"
#include "base/numbers.h"
#include "io/h5_attributes.h"
#include "io/h5_levels.h"

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_CAPACITY = 48 };

#define INFEASIBLE_FOLDER "infeasible/"

// Saves or loads the first `count` rows of each of a grid's arrays.
static bool transfer_rows(h5_file *file, const elite_grid *grid, const char *folder, size_t count,
                          bool saves) {
    const mlqd_domain *domain = grid->domain;
    const h5_shape objectives = {3, {count, RECENT_ELITES, grid->objective_count}};
    const struct {
        const char *name;
        hid_t type;
        h5_shape shape;
        void *values;
    } arrays[] = {
        {levels_name(domain), H5T_NATIVE_UINT8, levels_shape(domain, count), grid->genomes},
        {"cell", H5T_NATIVE_INT, {1, {count}}, grid->cells},
        {"fitness", H5T_NATIVE_DOUBLE, {1, {count}}, grid->fitness},
        {"features", H5T_NATIVE_DOUBLE, {2, {count, domain->feature_count}}, grid->features},
        {"objectives", H5T_NATIVE_DOUBLE, objectives, grid->objectives}};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(arrays); i++) {
        char name[NAME_CAPACITY];
        snprintf(name, sizeof name, "%s%s", folder, arrays[i].name);
        ok = saves ? h5_save(file, name, arrays[i].type, arrays[i].shape, arrays[i].values)
                   : h5_load(file, name, arrays[i].type, arrays[i].shape, arrays[i].values);
    }
    return ok;
}

static bool save_grid(h5_file *file, const elite_grid *grid, const char *folder) {
    return transfer_rows(file, grid, folder, grid->count, true);
}

// Turns a value into a JSON string that holds its text, since an attribute cannot be a list. It
// takes over the value.
static json_t *as_text(json_t *value) {
    char *text = json_dumps(value, 0);
    json_t *string = json_string(text);
    free(text);
    json_decref(value);
    return string;
}

static json_t *attributes_of(const mlqd_archive *archive) {
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    json_t *axes = json_array();
    for (const mlqd_axis *axis = summary.axes; axis < summary.axes + summary.axis_count; axis++) {
        json_array_append_new(axes, json_pack("{ss sb si sf sf}", "feature", axis->feature,
                                              "measured", axis->measured, "bins", axis->bins, "low",
                                              axis->low, "high", axis->high));
    }
    json_t *objectives = json_array();
    for (int i = 0; i < summary.objective_count; i++) {
        json_array_append_new(objectives, json_string(summary.objectives[i]));
    }
    return json_pack("{ss ss so so si si si si sI sI sI sb sf sf}", "domain",
                     archive->domain->definition, "algorithm", summary.algorithm, "axes",
                     as_text(axes), "objectives", as_text(objectives), "initial", archive->initial,
                     "batch", archive->batch, "window", archive->window, "window_centre",
                     archive->window_centre, "seed", (json_int_t)archive->seed, "evaluations",
                     (json_int_t)archive->evaluations, "unfinished",
                     (json_int_t)archive->unfinished, "keep_history", archive->keeps_history,
                     "coverage", summary.coverage, "qd_score", summary.qd_score);
}

static h5_shape history_features_shape(const mlqd_archive *archive, size_t count) {
    return (h5_shape){2, {count, archive->domain->feature_count}};
}

bool save_archive(mlqd_context *context, const mlqd_archive *archive, const char *path) {
    const mlqd_domain *domain = archive->domain;
    size_t levels = archive->feasible.count + archive->infeasible.count + archive->history_count;
    h5_file file;
    bool ok = h5_create(&file, context, path, ARCHIVE_FORMAT, levels * domain->genome_size) &&
              h5_write_attributes(&file, attributes_of(archive)) &&
              save_grid(&file, &archive->feasible, "") &&
              save_grid(&file, &archive->infeasible, INFEASIBLE_FOLDER) &&
              (!archive->keeps_history ||
               h5_save(&file, "history", H5T_NATIVE_UINT8,
                       levels_shape(domain, archive->history_count), archive->history)) &&
              (!archive->history_features ||
               h5_save(&file, "history_features", H5T_NATIVE_FLOAT,
                       history_features_shape(archive, archive->history_count),
                       archive->history_features));
    return h5_close(&file, ok);
}

// Sets *count to the rows of an array of levels, and fails if there are more than `most`.
static bool count_levels(h5_file *file, const char *name, const mlqd_domain *domain, size_t most,
                         size_t *count) {
    h5_array array;
    bool ok = h5_array_open(&array, file, name, H5T_INTEGER, levels_shape(domain, 0).rank);
    *count = array.shape.sizes[0];
    return h5_array_close(&array, ok) &&
           (*count <= most ||
            H5_REJECT(file, "/%s has %zu levels, where at most %zu can be", name, *count, most));
}

static bool load_grid(h5_file *file, elite_grid *grid, const char *folder) {
    assert(grid->count == 0);
    char levels[NAME_CAPACITY];
    snprintf(levels, sizeof levels, "%s%s", folder, levels_name(grid->domain));
    int cells = cell_count(grid->shape);
    size_t count = 0;
    bool ok = count_levels(file, levels, grid->domain, cells, &count) &&
              transfer_rows(file, grid, folder, count, false);
    for (; ok && (size_t)grid->count < count; grid->count++) {
        int cell = grid->cells[grid->count];
        if (cell < 0 || cell >= cells || grid->rows[cell] != NO_ROW) {
            return H5_REJECT(file, "/%scell[%d] is %d, which is taken or outside the grid", folder,
                             grid->count, cell);
        }
        if (!isfinite(grid->fitness[grid->count])) {
            return H5_REJECT(file, "/%sfitness[%d] is not a number", folder, grid->count);
        }
        grid->rows[cell] = grid->count;
    }
    return ok && check_stored_levels(file, levels, grid->domain, grid->genomes, 0, count);
}

// An archive need not have kept the features, and they are then not known.
static bool load_history_features(h5_file *file, mlqd_archive *archive, size_t count) {
    bool are_kept = false;
    for (size_t i = 0; i < count * archive->domain->feature_count; i++) {
        archive->history_features[i] = NAN;
    }
    return h5_exists(file, "history_features", &are_kept) &&
           (!are_kept ||
            h5_load(file, "history_features", H5T_NATIVE_FLOAT,
                    history_features_shape(archive, count), archive->history_features));
}

static bool load_history(h5_file *file, mlqd_archive *archive) {
    const mlqd_domain *domain = archive->domain;
    size_t count = 0;
    bool ok =
        count_levels(file, "history", domain, archive->evaluations, &count) &&
        archive_reserve_history(file->context, archive, count + 1) &&
        h5_load(file, "history", H5T_NATIVE_UINT8, levels_shape(domain, count), archive->history) &&
        check_stored_levels(file, "history", domain, archive->history, 0, count) &&
        (!archive->history_features || load_history_features(file, archive, count));
    archive->history_count = ok ? count : 0;
    return ok;
}

// Creates an empty archive with the options in a file's attributes. A list that is too long is
// passed on as one over the limit, so that archive_create refuses it.
static mlqd_archive *create_as_stored(mlqd_context *context, const json_t *stored,
                                      const mlqd_domain *domain) {
    json_t *listed_axes = json_loads(text_in(stored, "axes"), 0, NULL);
    json_t *listed_objectives = json_loads(text_in(stored, "objectives"), 0, NULL);
    mlqd_axis axes[MLQD_MAX_AXES] = {{0}};
    const char *objectives[MLQD_MAX_OBJECTIVES] = {0};
    mlqd_archive_options options = {
        text_in(stored, "algorithm"),
        axes,
        objectives,
        (int)min_size(json_array_size(listed_axes), MLQD_MAX_AXES + 1),
        (int)min_size(json_array_size(listed_objectives), MLQD_MAX_OBJECTIVES + 1),
        .keep_history = number_in(stored, "keep_history") == 1,
        .seed = (uint64_t)integer_in(stored, "seed")};
    bool ok = (options.axis_count > 0 || FAIL_WITH(context, MLQD_BAD_INPUT, "it lists no axes")) &&
              read_whole(context, stored, "initial", 1, INT_MAX, &options.initial) &&
              read_whole(context, stored, "batch", 1, INT_MAX, &options.batch) &&
              read_whole(context, stored, "window", 1, INT_MAX, &options.window);
    for (int i = 0; ok && i < MLQD_MAX_AXES; i++) {
        const json_t *axis = json_array_get(listed_axes, i);
        axes[i] = (mlqd_axis){text_in(axis, "feature"), .low = number_in(axis, "low"),
                              .high = number_in(axis, "high")};
        axes[i].measured = axes[i].low == axes[i].high;
        ok = read_whole(context, axis, "bins", 1, INT_MAX, &axes[i].bins);
    }
    for (int i = 0; i < MLQD_MAX_OBJECTIVES; i++) {
        objectives[i] = json_string_value(json_array_get(listed_objectives, i));
    }
    mlqd_archive *archive = ok ? archive_create(context, domain, &options) : NULL;
    for (int i = 0; archive && i < options.axis_count; i++) {
        archive->shape.axes[i].is_measured |=
            json_is_true(json_object_get(json_array_get(listed_axes, i), "measured"));
    }
    json_decref(listed_axes);
    json_decref(listed_objectives);
    return archive;
}

static bool load_state(h5_file *file, mlqd_archive *archive) {
    const json_t *stored = file->attributes;
    double evaluations = number_in(stored, "evaluations");
    double unfinished = number_in(stored, "unfinished");
    double centre = number_in(stored, "window_centre");
    if (!(evaluations >= 0 && unfinished >= 0 && evaluations + unfinished <= MAX_EVALUATIONS &&
          centre >= NO_CELL && centre < cell_count(&archive->shape))) {
        return H5_REJECT(file, "the attribute evaluations, unfinished or window_centre is missing "
                               "or out of range");
    }
    archive->evaluations = (uint64_t)evaluations;
    archive->unfinished = (uint64_t)unfinished;
    archive->window_centre = archive->algorithm == UC_ME ? (int)centre : NO_CELL;
    return load_grid(file, &archive->feasible, "") &&
           load_grid(file, &archive->infeasible, INFEASIBLE_FOLDER) &&
           (!archive->keeps_history || load_history(file, archive)) &&
           (archive->window_centre == NO_CELL ||
            archive->feasible.rows[archive->window_centre] != NO_ROW ||
            H5_REJECT(file, "the attribute window_centre names an empty cell"));
}

mlqd_archive *load_archive(mlqd_context *context, const char *path) {
    h5_file file;
    mlqd_domain *domain = NULL;
    bool ok = h5_open(&file, context, path, ARCHIVE_FORMAT) &&
              h5_read_domain(&file, context->domain, &domain) &&
              (domain || H5_REJECT(&file, "it has no attribute domain, so it is no archive"));
    mlqd_archive *archive = ok ? create_as_stored(context, file.attributes, domain) : NULL;
    if (ok && !archive) {
        locate_error(context, "%s", path);
    }
    mlqd_domain_destroy(domain);
    if (!h5_close(&file, archive && load_state(&file, archive))) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return archive;
}

bool is_archive_file(const mlqd_context *context, const char *path) {
    if (!h5_has_signature(path)) {
        return false;
    }
    mlqd_context unheard = *context;
    h5_file file;
    bool is_one = h5_open(&file, &unheard, path, NULL) &&
                  strcmp(text_in(file.attributes, "format"), ARCHIVE_FORMAT) == 0;
    return h5_close(&file, is_one);
}
