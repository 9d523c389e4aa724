// Solving Baba levels, and evolving them after references.
#include "base/memory.h"
#include "domain/baba/imitation.h"
#include "domain/baba/solver.h"
#include "io/level_files.h"
#include "io/shipped.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_REFERENCES = 10000, MAX_MEGABYTES = 16000 };

mlqd_solve_options mlqd_default_solve_options(void) {
    return (mlqd_solve_options){.solver = "novelty", .seconds = 10, .megabytes = 512};
}

mlqd_imitate_options mlqd_default_imitate_options(void) {
    return (mlqd_imitate_options){.generations = 2000};
}

static bool check_level(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level) {
    return (domain->ops == &baba_ops ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "this is for Baba levels, not for %s levels",
                      domain->name)) &&
           check_genome(context, domain, level) &&
           (has_whole_border(view_of(domain, level)) ||
            FAIL_WITH(context, MLQD_BAD_INPUT, "its edge must be all border, which is '_'"));
}

static bool find_solver(mlqd_context *context, const char *name, solver_kind *kind) {
    const char *const names[SOLVERS] = {"novelty", "keke", "shortest"};
    for (*kind = 0; *kind < SOLVERS; ++*kind) {
        if (!name || strcmp(name, names[*kind]) == 0) {
            return true;
        }
    }
    return FAIL_WITH(context, MLQD_BAD_OPTION,
                     "unknown solver '%.64s'; choose from: novelty, keke, shortest", name);
}

// In lower case, without any spaces.
static bool copy_moves(mlqd_context *context, const char *given, char *moves) {
    size_t length = 0;
    for (const char *letter = given; letter && *letter; letter++) {
        if (strchr(" \t\r\n", *letter)) {
            continue;
        }
        if (!strchr(MOVE_LETTERS "RDLUS", *letter)) {
            return FAIL_WITH(context, MLQD_BAD_INPUT,
                             "move %zu is none of the letters u, d, l, r and s", length + 1);
        }
        if (length == MLQD_MAX_MOVES) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "the limit is %d moves", MLQD_MAX_MOVES);
        }
        moves[length++] = (char)(*letter | ('a' - 'A'));
    }
    return true;
}

typedef struct deadline {
    mlqd_context *context;
    double time;
} deadline;

static bool has_time(void *user) {
    const deadline *deadline = user;
    return omp_get_wtime() < deadline->time && report_progress(deadline->context, "solving", 0, 0);
}

bool mlqd_solve(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level,
                const mlqd_solve_options *options, mlqd_solution *solution) {
    clear_error(context);
    double start = omp_get_wtime();
    *solution = (mlqd_solution){0};
    deadline deadline = {context, options->seconds > 0 ? start + options->seconds : INFINITY};
    solver_job job = {.states = options->states ? options->states : UINT64_MAX,
                      .memory = (size_t)options->megabytes << 20,
                      .has_time = has_time,
                      .user = &deadline};
    if (!check_level(context, domain, level) || !find_solver(context, options->solver, &job.kind) ||
        !check_range(context, "seconds", options->seconds, 0, 1e9) ||
        !check_range(context, "megabytes", options->megabytes, 1, MAX_MEGABYTES) ||
        !copy_moves(context, options->moves, solution->moves)) {
        return false;
    }
    board board;
    board_open(&board, view_of(domain, level));
    write_rules(&board.rules, solution->start_rules, sizeof solution->start_rules);
    solution->start_mechanics = mechanics_of(&board.rules);
    size_t winning = play_moves(&board, solution->moves);
    size_t length = winning ? winning : strlen(solution->moves);
    solution->moves[length] = '\0';
    solution->outcome = winning ? MLQD_WON : MLQD_NOT_WON;
    rule_book end = board.rules;
    if (!winning && options->solver) {
        job.capacity = sizeof solution->moves - length;
        solution->outcome =
            solve_board(&board, &job, solution->moves + length, &solution->expanded);
        end = solution->outcome == MLQD_WON ? board.rules : end;
    }
    write_rules(&end, solution->end_rules, sizeof solution->end_rules);
    solution->end_mechanics = mechanics_of(&end);
    solution->seconds = omp_get_wtime() - start;
    return context->status == MLQD_OK;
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
    char *shipped =
        options->references_path ? NULL : find_shipped(context, "data/levels", "baba", ".json");
    const char *path = shipped ? shipped : options->references_path;
    reference_list list = {
        {context, domain, .on_batch = add_references, .user = &list, .sizes = SIZES_ANY}};
    bool ok =
        check_level(context, domain, level) && check_seed(context, options->seed) &&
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
