#include "cli/puzzles.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "domain/baba/baba.h"
#include "io/level_files.h"

#include <ctype.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

// Enough that a slow level seldom leaves the other threads idle.
enum { PUZZLES_AT_ONCE = 256 };

typedef struct slot {
    mlqd_domain *domain;
    uint8_t tiles[MAX_BOARD_CELLS];
    json_t *entry;
    mlqd_context context;
    mlqd_solution solution;
} slot;

typedef struct session {
    cli *cli;
    const mlqd_solve_options *options;
    recorded_moves recorded;
    solution_fn *on_solution;
    void *user;
    size_t total;
    size_t taken;
    size_t solved;
    int count;
    slot slots[PUZZLES_AT_ONCE];
} session;

void format_id(const puzzle *puzzle, char *text, size_t capacity) {
    const json_t *id = json_object_get(puzzle->entry, "id");
    if (json_is_string(id)) {
        snprintf(text, capacity, "%s", json_string_value(id));
    } else {
        snprintf(text, capacity, "%.15g", json_number_value(id));
    }
    for (; *text; text++) {
        *text = (char)(iscntrl((unsigned char)*text) ? '?' : *text);
    }
}

bool default_to_baba(cli *cli) {
    cli->domain = cli->domain ? cli->domain : mlqd_domain_create(cli->context, "baba");
    mlqd_set_domain(cli->context, cli->domain);
    return cli->domain && (cli->domain->ops == &baba_ops ||
                           cli_fail(cli, EXIT_USAGE, "%s is for Baba levels", cli->command->name));
}

static bool heed_ctrl_c(void *user, const mlqd_progress *progress) {
    (void)user;
    (void)progress;
    return !was_interrupted();
}

static void solve_slot(const session *all, slot *slot) {
    slot->context = (mlqd_context){.on_progress = heed_ctrl_c};
    mlqd_solve_options options = *all->options;
    options.moves =
        all->recorded == IGNORE_RECORDED ? options.moves : text_in(slot->entry, "solution");
    options.solver = all->recorded == PREFER_RECORDED ? NULL : options.solver;
    if (heed_callback(&slot->context, !was_interrupted()) &&
        mlqd_solve(&slot->context, slot->domain, slot->tiles, &options, &slot->solution) &&
        all->recorded == PREFER_RECORDED && slot->solution.outcome != MLQD_WON) {
        mlqd_solve(&slot->context, slot->domain, slot->tiles, all->options, &slot->solution);
    }
}

// It empties the slots, and solves them first if `ok`.
static bool flush(session *all, bool ok) {
    mlqd_context *context = all->cli->context;
#pragma omp parallel for num_threads(context->threads) schedule(dynamic)
    for (int i = 0; i < (ok ? all->count : 0); i++) {
        solve_slot(all, &all->slots[i]);
        size_t solved = 0;
#pragma omp atomic capture
        solved = ++all->solved;
        if (omp_get_thread_num() == 0) {
            report_progress(context, "solving", solved, all->total);
        }
    }
    for (slot *slot = all->slots; slot < all->slots + all->count; slot++) {
        puzzle puzzle = {slot->domain, slot->tiles, slot->entry};
        if (ok && slot->context.status != MLQD_OK) {
            ok = FAIL_WITH(context, slot->context.status, "%s", slot->context.message);
        }
        ok = ok && all->on_solution(all->user, &puzzle, &slot->solution);
        mlqd_domain_destroy(slot->domain);
        json_decref(slot->entry);
    }
    all->count = 0;
    return ok;
}

static bool take_levels(void *user, const level_batch *batch) {
    session *all = user;
    size_t size = batch->domain->genome_size;
    bool ok = true;
    for (size_t i = 0; ok && i < batch->count; i++) {
        slot *slot = &all->slots[all->count++];
        slot->domain = domain_copy(all->cli->context, batch->domain);
        memcpy(slot->tiles, batch->levels + i * size, size);
        slot->entry = json_is_object(batch->entry) ? json_deep_copy(batch->entry) : json_object();
        const json_t *id = json_object_get(slot->entry, "id");
        all->taken++;
        if (!json_is_string(id) && !json_is_number(id)) {
            json_object_set_new(slot->entry, "id", json_sprintf("%zu", all->taken));
        }
        ok = slot->domain && (all->count < PUZZLES_AT_ONCE || flush(all, true));
    }
    return ok;
}

static bool check_levels(void *user, const level_batch *batch) {
    session *all = user;
    mlqd_context *context = all->cli->context;
    const json_t *recorded =
        all->recorded == IGNORE_RECORDED ? NULL : json_object_get(batch->entry, "solution");
    mlqd_solve_options options = *all->options;
    options.moves = json_string_value(recorded);
    options.solver = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < batch->count; i++) {
        all->total++;
        ok = (!recorded || json_is_null(recorded) || options.moves ||
              FAIL_WITH(context, MLQD_BAD_INPUT, "its solution must be a string of moves")) &&
             mlqd_solve(context, batch->domain, batch->levels + i * batch->domain->genome_size,
                        &options, &all->slots->solution);
    }
    if (!ok && context->status == MLQD_BAD_INPUT) {
        locate_error(context, "%s: level %zu", all->cli->arguments[0], all->total);
    }
    return ok;
}

// A first pass finds any fault in the file before the work.
bool solve_puzzles(cli *cli, const mlqd_solve_options *options, recorded_moves recorded,
                   solution_fn *on_solution, void *user) {
    session *all = default_to_baba(cli) ? allocate(cli->context, 1, sizeof *all) : NULL;
    if (!all) {
        return false;
    }
    all->cli = cli;
    all->options = options;
    all->recorded = recorded;
    all->on_solution = on_solution;
    all->user = user;
    const char *path = cli->arguments[0];
    bool ok =
        read_levels(&(level_reader){cli->context, .on_batch = check_levels, .user = all}, path) &&
        read_levels(&(level_reader){cli->context, .on_batch = take_levels, .user = all}, path);
    ok = flush(all, ok);
    free(all);
    return ok;
}
