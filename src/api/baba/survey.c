// Which of the 2^18 combinations of mechanics some Baba levels fill, and which are still unmade.
#include "api/baba/baba.h"

#include "base/memory.h"
#include "domain/baba/baba.h"

#include <stdlib.h>
#include <string.h>

typedef struct survey {
    json_t **cells; // Each cell's description, or NULL where it is unmade.
    json_int_t levels;
    json_int_t won;
} survey;

puzzle_job default_survey_job(void) {
    puzzle_job job = {.options = mlqd_default_solve_options(), .recorded = PREFER_RECORDED};
    job.options.solver = "shortest";
    job.options.seconds = 2;
    return job;
}

// A cell counts its levels, and names the one with the longest solution.
static void file_level(void *user, json_t *id, const mlqd_solution *solution) {
    survey *survey = user;
    survey->levels++;
    if (solution->outcome != MLQD_WON) {
        return;
    }
    survey->won++;
    int index = mechanics_cell(solution);
    json_t *cell = survey->cells[index] =
        survey->cells[index] ? survey->cells[index] : mechanics_cells.describe(index);
    json_object_set_new(cell, "levels",
                        json_integer(json_integer_value(json_object_get(cell, "levels")) + 1));
    json_int_t moves = (json_int_t)strlen(solution->moves);
    if (moves > json_integer_value(json_object_get(cell, "moves"))) {
        json_object_update_new(cell, json_pack("{sO sI}", "id", id, "moves", moves));
    }
}

// Lists the made or the unmade cells, starting with those that have the fewest mechanics.
static json_t *list_cells(const survey *survey, bool made, size_t most) {
    json_t *list = json_array();
    for (int size = 0; size <= 2 * MLQD_MECHANICS; size++) {
        for (int cell = 0; cell < mechanics_cells.count && json_array_size(list) < most; cell++) {
            if (count_bits(cell) == size && made == (survey->cells[cell] != NULL)) {
                json_array_append_new(list, made ? json_incref(survey->cells[cell])
                                                 : mechanics_cells.describe(cell));
            }
        }
    }
    return list;
}

json_t *survey_mechanics(mlqd_context *context, puzzle_job job, size_t most_unmade) {
    survey survey = {allocate(context, mechanics_cells.count, sizeof(json_t *))};
    job.on_solution = file_level;
    job.user = &survey;
    json_t *result = NULL;
    if (survey.cells && solve_puzzles(context, &job)) {
        json_t *made = list_cells(&survey, true, SIZE_MAX);
        result = json_pack("{sI sI si so so}", "levels", survey.levels, "won", survey.won, "filled",
                           (int)json_array_size(made), "made", made, "unmade",
                           list_cells(&survey, false, most_unmade));
    }
    for (int cell = 0; survey.cells && cell < mechanics_cells.count; cell++) {
        json_decref(survey.cells[cell]);
    }
    free(survey.cells);
    return result;
}
