// Which of the 2^18 combinations of mechanics some Baba levels fill, and which are still unmade.
#include "base/memory.h"
#include "cli/puzzles.h"
#include "domain/baba/baba.h"

#include <stdlib.h>
#include <string.h>

enum { CELLS = MECHANIC_SETS * MECHANIC_SETS, CELLS_SHOWN = 20 };

typedef struct matrix {
    json_t **cells; // [start, end]; NULL where unmade.
    size_t levels;
    size_t won;
    int filled;
} matrix;

// A cell names the level with the longest solution.
static bool file_level(void *user, const puzzle *puzzle, const mlqd_solution *solution) {
    matrix *matrix = user;
    matrix->levels++;
    if (solution->outcome != MLQD_WON) {
        return true;
    }
    matrix->won++;
    unsigned index = solution->start_mechanics * MECHANIC_SETS + solution->end_mechanics;
    matrix->filled += !matrix->cells[index];
    json_t *cell = matrix->cells[index] =
        matrix->cells[index] ? matrix->cells[index] : describe_mechanics_cell(index);
    json_object_set_new(cell, "levels",
                        json_integer(json_integer_value(json_object_get(cell, "levels")) + 1));
    json_int_t moves = (json_int_t)strlen(solution->moves);
    if (moves > json_integer_value(json_object_get(cell, "moves"))) {
        json_object_update_new(
            cell, json_pack("{sO sI}", "id", json_object_get(puzzle->entry, "id"), "moves", moves));
    }
    return true;
}

// Those with the fewest mechanics first.
static json_t *list_cells(const matrix *matrix, bool made, size_t most) {
    json_t *list = json_array();
    for (int size = 0; size <= 2 * MLQD_MECHANICS; size++) {
        for (unsigned cell = 0; cell < CELLS && json_array_size(list) < most; cell++) {
            if (count_bits(cell) == size && made == (matrix->cells[cell] != NULL)) {
                json_array_append_new(list, made ? json_incref(matrix->cells[cell])
                                                 : describe_mechanics_cell(cell));
            }
        }
    }
    return list;
}

static void say_cells(cli *cli, const char *title, const json_t *cells, size_t most) {
    if (json_array_size(cells) > 0) {
        say(cli, "\n%s, simplest first (at the start -> at the end):\n", title);
    }
    for (size_t i = 0; i < json_array_size(cells) && i < most; i++) {
        const json_t *cell = json_array_get(cells, i);
        for (int side = 0; side < 2; side++) {
            const json_t *names = json_object_get(cell, side ? "end" : "start");
            say(cli, "%s%s", side ? " ->" : " ", json_array_size(names) ? "" : " none");
            for (size_t j = 0; j < json_array_size(names); j++) {
                say(cli, " %s", json_string_value(json_array_get(names, j)));
            }
        }
        say(cli, json_object_get(cell, "levels") ? ": %.0f, with up to %.0f moves\n" : "\n",
            number_in(cell, "levels"), number_in(cell, "moves"));
    }
}

static bool mechanics(cli *cli) {
    mlqd_solve_options options = mlqd_default_solve_options();
    options.solver = "shortest";
    options.seconds = 2;
    int unmade = CELLS_SHOWN;
    const cli_option table[] = {
        {"unmade", "N", "unmade combinations to list", .integer = &unmade},
        {"solver", "NAME", "for a level with no recorded solution: novelty, keke or shortest",
         .text = &options.solver},
        {"seconds", "S", "time for each of those", .real = &options.seconds},
        {0}};
    matrix matrix = {parse_options(cli, table) ? allocate(cli->context, CELLS, sizeof(json_t *))
                                               : NULL};
    bool ok = matrix.cells && solve_puzzles(cli, &options, PREFER_RECORDED, file_level, &matrix);
    if (ok) {
        json_t *made = list_cells(&matrix, true, CELLS);
        json_t *lacking = list_cells(&matrix, false, unmade);
        say(cli, "%zu of %zu levels are won, and fill %d of %d cells.\n", matrix.won, matrix.levels,
            matrix.filled, CELLS);
        say_cells(cli, "Made", made, CELLS_SHOWN);
        say_cells(cli, "Unmade", lacking, unmade);
        emit_json(cli, json_pack("{sI sI si so so}", "levels", (json_int_t)matrix.levels, "won",
                                 (json_int_t)matrix.won, "filled", matrix.filled, "made", made,
                                 "unmade", lacking));
    }
    for (int cell = 0; matrix.cells && cell < CELLS; cell++) {
        json_decref(matrix.cells[cell]);
    }
    free(matrix.cells);
    return ok;
}

const command mechanics_command = {
    .name = "mechanics",
    .summary = "List the combinations of rules that Baba levels have, and those still unmade",
    .usage = "LEVELS [options]",
    .example = "mlqd mechanics levels.json --unmade 10",
    .arguments = {"levels to sort"},
    .has_own_domain = true,
    .run = mechanics,
};
