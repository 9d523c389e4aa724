// `mlqd study`: repeats the papers' experiments, and prints their figures.
#include "base/memory.h"
#include "cli/shared_options.h"
#include "study/figures.h"
#include "study/study_request.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static_assert(STUDY_FULL == 0 && STUDY_SEARCH == 1 && STUDY_GRID == 2 && STUDY_USERS == 3,
              "--mode lists the modes in this order");

// The defaults are those that the folder was begun with, unless another preset is asked for. The
// command line is then read again, to override them.
static bool read_with_stored(cli *cli, study_request *request, const cli_option *const *tables,
                             const char *preset) {
    char *path = format_text(cli->context, "%s/study.json", request->pipeline.folder);
    json_t *stored = NULL;
    bool ok = path && load_json(cli->context, path, &stored);
    const char *begun = json_string_value(json_object_get(stored, "preset"));
    ok = ok && apply_study_preset(cli->context, preset ? preset : begun, request) &&
         (!begun || strcmp(request->pipeline.preset, begun) != 0 ||
          options_from_json(cli, tables, stored, path)) &&
         parse_option_tables(cli, tables);
    request->pipeline.seed = cli->seed;
    json_t *settings = options_as_json(cli, tables);
    ok = ok && begin_study(cli->context, request, &cli->domain, path, stored, settings);
    json_decref(stored);
    json_decref(settings);
    free(path);
    return ok;
}

static bool read_request(cli *cli, study_request *request, text_list *offers) {
    const char *preset = NULL;
    const cli_option own[] = {
        {"runs", "N", "runs of each algorithm", .integer = &request->runs},
        {"mode", "full|search|grid|users",
         "everything, the searches alone, the search for a model's shape, or UC-ME's artificial "
         "users [full, or users for floor plans]",
         .choice = &request->mode},
        {0}};
    const cli_option users[] = {
        {"selections", "N", "for the users: the choices that each makes",
         .integer = &request->selections, .yields = true},
        {"evaluations", "N", "for the users: evaluations after each choice",
         .integer = &request->evaluations, .yields = true},
        {"offer", "METHOD",
         "for the users: as in illuminate; repeat for several [corners, or the paper's six]",
         .list = offers, .yields = true},
        {0}};
    cli_option pipeline[PIPELINE_OPTION_COUNT];
    cli_option training[TRAINING_OPTION_COUNT];
    pipeline_options(pipeline, &request->pipeline,
                     (cli_option){"preset", "small|paper",
                                  "the size of the study; the defaults below are small's [small]",
                                  .text = &preset},
                     &request->side);
    training_options(training, &request->pipeline.train);
    const cli_option *const tables[] = {pipeline, own, training, users, NULL};
    if (!parse_option_tables(cli, tables)) {
        return false;
    }
    request->offers = offers->items;
    request->offer_count = offers->count;
    request->mode = study_mode_for(request, cli->domain);
    request->pipeline.seed = cli->seed;
    offers->count = 0; // The second reading lists them again.
    return request->mode != STUDY_USERS ? read_with_stored(cli, request, tables, preset)
                                        : apply_study_preset(cli->context, preset, request) &&
                                              parse_option_tables(cli, tables);
}

// printf pads by bytes, and these texts are UTF-8.
static void say_padded(cli *cli, const char *text, int width) {
    for (const char *c = text; *c; c++) {
        width -= (*c & 0xC0) != 0x80;
    }
    say(cli, "%s%*s", text, width > 0 ? width : 0, "");
}

static void say_figures(cli *cli, const json_t *all) {
    say(cli, "\n%-29s%-18s%-18s%s\n", "", algorithm_names[0], algorithm_names[1],
        algorithm_names[2]);
    for (const figure *figure = figures; figure->key; figure++) {
        const json_t *entries = json_object_get(all, figure->key);
        if (entries && figure->table == CONSTRAINED_TABLE && figure[-1].table != figure->table) {
            say(cli, "\nWith constrained decoding:\n");
        }
        for (int i = -1; entries && i < ALGORITHMS; i++) {
            char text[FIGURE_TEXT_SIZE];
            say_padded(
                cli,
                i < 0 ? figure->label
                      : format_figure(text, figure, json_object_get(entries, algorithm_names[i])),
                i < 0                ? 29
                : i + 1 < ALGORITHMS ? 18
                                     : 0);
        }
        say(cli, "%s", entries ? "\n" : "");
    }
}

static void say_user_counts(cli *cli, json_t *summary) {
    const char *method = NULL;
    json_t *table = NULL;
    json_object_foreach(json_object_get(summary, "against_map_elites"), method, table) {
        say(cli, "\nOf %d users, for how many %s is above and below MAP-Elites (significantly):\n",
            ARTIFICIAL_USERS, method);
        const char *metric = NULL;
        const json_t *entry = NULL;
        json_object_foreach(table, metric, entry) {
            say(cli, "  %-13s%3.0f (%2.0f) %4.0f (%2.0f)\n", metric, number_in(entry, "higher"),
                number_in(entry, "significantly_higher"), number_in(entry, "lower"),
                number_in(entry, "significantly_lower"));
        }
    }
}

static void say_summary(cli *cli, const study_request *request, json_t *summary) {
    if (request->mode == STUDY_USERS) {
        say_user_counts(cli, summary);
    } else if (request->mode == STUDY_GRID) {
        const json_t *best = json_array_get(json_object_get(summary, "trials"), 0);
        say(cli,
            "\nThe lowest validation loss is %.4f, with --dim %.0f --ffn %.0f --layers %.0f "
            "--heads %.0f.\n",
            number_in(best, "validation_loss"), number_in(best, "dim"), number_in(best, "ffn"),
            number_in(best, "layers"), number_in(best, "heads"));
    } else {
        say_figures(cli, json_object_get(summary, "figures"));
    }
    say(cli, "\n");
    const char *name = NULL;
    const json_t *entry = NULL;
    json_object_foreach(json_object_get(summary, "hypotheses"), name, entry) {
        say(cli, "%s  %-15s%s\n", name, text_in(entry, "verdict"), text_in(entry, "claim"));
    }
    json_object_foreach(json_object_get(summary, "speed"), name, entry) {
        char text[SPEED_TEXT_SIZE];
        const char *line = format_speed(text, name, entry);
        say(cli, *line ? "    %s\n" : "%s", line);
    }
    say(cli, "The report is %s/%sreport.html, with the figures as JSON and CSV beside it.\n",
        request->pipeline.folder, results_prefix((study_mode)request->mode));
}

static bool run_study(cli *cli) {
    study_request request = default_study_request();
    text_list offers = {0};
    json_t *summary = read_request(cli, &request, &offers)
                          ? conduct_study(cli->context, &request, &cli->domain)
                          : NULL;
    if (summary) {
        say_summary(cli, &request, summary);
    }
    return emit_json(cli, summary);
}

const command study_command = {
    .name = "study",
    .summary = "Repeat the paper's experiment; run it again to carry on",
    .usage = "[options]",
    .example = "mlqd study -o mlqd-study",
    .shares_work = true,
    .has_own_domain = true,
    .run = run_study,
};
