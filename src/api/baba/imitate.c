// Evolving a Baba level to resemble reference levels, from a starting point and a list of wishes.
#include "api/baba/baba.h"

#include "base/memory.h"
#include "base/path.h"
#include "domain/baba/imitation.h"
#include "io/level_files.h"
#include "io/shipped.h"
#include "io/whole_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_REFERENCES = 10000, FINAL_SEARCH_STATES = 1000000 };

mlqd_imitate_options mlqd_default_imitate_options(void) {
    return (mlqd_imitate_options){.generations = 2000};
}

static char *find_examples(mlqd_context *context) {
    return find_shipped(context, "data/levels", "baba", ".json");
}

json_t *shipped_examples(mlqd_context *context) {
    char *path = find_examples(context);
    json_t *file = path ? read_json_file(context, path, MAX_WHOLE_FILE_BYTES) : NULL;
    json_t *entries = path ? json_incref(json_object_get(file, "levels")) : json_array();
    json_decref(file);
    free(path);
    return entries;
}

bool add_wish(mlqd_context *context, const char *wish, mlqd_imitate_options *options) {
    const char *name = wish;
    unsigned *set = &options->any_mechanics;
    if (strncmp(wish, "start_", 6) == 0 || strncmp(wish, "end_", 4) == 0) {
        set = *wish == 's' ? &options->start_mechanics : &options->end_mechanics;
        name = strchr(wish, '_') + 1;
    }
    for (int i = 0; i < MLQD_MECHANICS; i++) {
        if (strcmp(name, mlqd_mechanic_name(i)) == 0) {
            *set |= 1U << i;
            return true;
        }
    }
    return FAIL_WITH(context, MLQD_BAD_OPTION,
                     "unknown mechanic '%.64s'; choose from: self, change, push, move, stop, kill, "
                     "sink, melt, two_you, each perhaps after start_ or end_",
                     wish);
}

typedef struct reference_list {
    level_reader reader;
    reference *items;
    size_t count;
} reference_list;

static bool add_references(void *user, const level_batch *batch) {
    reference_list *list = user;
    mlqd_context *context = list->reader.context;
    reference *moved = check_range(context, "the number of references", (double)list->reader.count,
                                   1, MAX_REFERENCES)
                           ? reallocate(context, list->items, list->reader.count, sizeof *moved)
                           : NULL;
    for (size_t i = 0; moved && i < batch->count; i++) {
        list->items = moved;
        reference_open(&moved[list->count++],
                       view_of(batch->domain, batch->levels + i * batch->domain->genome_size));
    }
    return moved != NULL;
}

bool mlqd_imitate(mlqd_context *context, const mlqd_domain *domain, uint8_t *level,
                  const mlqd_imitate_options *options, mlqd_imitation *result) {
    clear_error(context);
    char *shipped = options->references_path ? NULL : find_examples(context);
    const char *path = shipped ? shipped : options->references_path;
    reference_list list = {
        {context, domain, .on_batch = add_references, .user = &list, .sizes = SIZES_ANY}};
    bool ok =
        check_baba_level(context, domain, level) && check_seed(context, options->seed) &&
        check_range(context, "generations", options->generations, 0, INT_MAX) &&
        check_range(context, "a set of mechanics",
                    options->start_mechanics | options->end_mechanics | options->any_mechanics, 0,
                    MECHANIC_SETS - 1) &&
        (path || FAIL_WITH(context, MLQD_BAD_INPUT,
                           "the shipped references are not here; name a file of them")) &&
        read_levels(&list.reader, path) &&
        imitate(context, domain, level, list.items, list.count, options, result);
    free(list.items);
    free(shipped);
    return ok;
}

bool make_starting_level(mlqd_context *context, const mlqd_domain *domain, const char *start,
                         int width, int height, uint64_t seed, owned_level *level) {
    *level = (owned_level){0};
    vary_fn *make = find_starting_point(start);
    if (make) {
        level->domain = domain_for_grid(context, domain, width ? width : domain->width,
                                        height ? height : domain->height);
        level->genome = level->domain ? allocate(context, 1, level->domain->genome_size) : NULL;
        random_stream random = random_open(seed, RANDOM_DOMAIN, 0);
        if (level->genome) {
            make(level->domain, level->genome, &random);
        }
        return level->genome != NULL;
    }
    return (path_exists(start) ||
            FAIL_WITH(context, MLQD_BAD_OPTION,
                      "--start must be blank, basic, random or a file, not '%s'", start)) &&
           read_first_level(context, start, level);
}

// The domain's own search is brief, so a level that it has not solved gets a stronger one. That is
// limited by states and not by time, so that the result repeats.
static bool solve_finally(mlqd_context *context, owned_level *level, mlqd_solution *solution) {
    json_t *entry = level->entry = keke_entries.write(level->domain, level->genome, NULL);
    mlqd_solve_options options = mlqd_default_solve_options();
    options.seconds = 0;
    options.states = FINAL_SEARCH_STATES;
    options.moves = text_in(entry, "solution");
    return mlqd_solve(context, level->domain, level->genome, &options, solution) &&
           json_object_set_new(entry, "solution", json_string(solution->moves)) == 0;
}

json_t *imitate_and_solve(mlqd_context *context, const mlqd_domain *domain, const char *start,
                          const mlqd_imitate_options *options, const char *path) {
    owned_level level = {0};
    mlqd_imitation result;
    mlqd_solution solution;
    bool ok = (!path || check_level_path(context, path, domain)) &&
              make_starting_level(context, domain, start, 0, 0, options->seed, &level) &&
              mlqd_imitate(context, level.domain, level.genome, options, &result) &&
              solve_finally(context, &level, &solution) &&
              (!path || write_owned_levels(context, path, &level, 1));
    json_t *answer = ok ? json_pack("{sO sf sf si ss}", "level", level.entry, "fitness",
                                    result.fitness, "divergence", result.divergence, "missing",
                                    result.missing, "outcome", outcome_text(solution.outcome))
                        : NULL;
    owned_level_close(&level);
    return answer;
}
