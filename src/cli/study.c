#include "base/atomic_file.h"
#include "base/memory.h"
#include "cli/user_study.h"
#include "study/figures.h"

#include <stdlib.h>
#include <string.h>

typedef struct study_setup {
    run_setup run;
    int runs;
    int mode;
    int precision;
    user_study_setup users;
} study_setup;

enum { MODE_NOT_GIVEN = -1, MODE_USERS = STUDY_GRID + 1 };

static void apply_study_preset(study_setup *setup) {
    apply_preset(&setup->run);
    setup->runs = setup->run.preset == PRESET_PAPER ? 10 : 3;
    if (setup->run.preset == PRESET_SMALL) {
        setup->run.evolve.count = 100000;
        setup->run.sample.count = 80000; // As many as the training split has.
    }
}

// An option is fixed once a finished trial may depend on it.
static bool is_fixed(const char *name, const json_t *stored) {
    const char *const of_searches[] = {"seed", "side", "count", "reruns"};
    const char *const of_nothing[] = {"runs", "mode", "preset", "has_models"};
    for (int i = 0; i < 4; i++) {
        if (!strcmp(name, of_searches[i]) || !strcmp(name, of_nothing[i])) {
            return !strcmp(name, of_searches[i]);
        }
    }
    return json_is_true(json_object_get(stored, "has_models"));
}

static bool check_same_study(cli *cli, const char *path, json_t *stored, const json_t *now) {
    const char *name = NULL;
    const json_t *was = NULL;
    json_object_foreach(stored, name, was) {
        if (is_fixed(name, stored) && !json_equal(was, json_object_get(now, name))) {
            char *text = json_dumps(was, JSON_STYLE | JSON_ENCODE_ANY);
            cli_fail(cli, EXIT_USAGE,
                     "%s: this study was begun with --%s %s; keep that, or choose another folder",
                     path, name, text);
            free(text);
            return false;
        }
    }
    return true;
}

// Only another domain than the default is stored, and as its whole definition.
static bool settle_domain(cli *cli, const char *path, const json_t *stored, json_t *settings) {
    const char *begun = text_in(stored, "domain");
    if (*begun && !cli->domain) {
        cli->domain = mlqd_domain_create(cli->context, begun);
        if (!cli->domain) {
            locate_error(cli->context, "%s: domain", path);
            return false;
        }
    }
    const char *now = names_other_domain(cli) ? cli->domain->definition : "";
    if (*now) {
        json_object_set_new(settings, "domain", json_string(now));
    }
    return !stored || strcmp(begun, now) == 0 ||
           cli_fail(cli, EXIT_USAGE,
                    "%s: this study was begun with another --domain; leave it out, or choose "
                    "another folder",
                    path);
}

// The defaults are a preset's, or those that the folder was begun with.
static bool settle_options(cli *cli, study_setup *setup, const cli_option *const *tables,
                           const char *path) {
    json_t *stored = NULL;
    bool ok = load_json(cli->context, path, &stored);
    int asked = setup->run.preset;
    int begun = strcmp(text_in(stored, "preset"), "paper") == 0 ? PRESET_PAPER : PRESET_SMALL;
    setup->run.preset = asked < 0 ? begun : asked;
    apply_study_preset(setup);
    ok = ok && (setup->run.preset != begun || options_from_json(cli, tables, stored, path));
    ok = ok && parse_option_tables(cli, tables);
    json_t *settings = options_as_json(cli, tables);
    const char *const passing[] = {"output", "resume", "checkpoint-every", "selections",
                                   "evaluations"};
    for (size_t i = 0; i < sizeof passing / sizeof *passing; i++) {
        json_object_del(settings, passing[i]);
    }
    json_object_set_new(settings, "has_models",
                        json_boolean(setup->mode != STUDY_SEARCH ||
                                     json_is_true(json_object_get(stored, "has_models"))));
    const mlqd_domain *domain = ok && settle_domain(cli, path, stored, settings)
                                    ? chosen_domain(cli, setup->run.side)
                                    : NULL;
    ok = domain && check_same_study(cli, path, stored, settings) &&
         finish_run_setup(cli, &setup->run, setup->precision) &&
         check_range(cli->context, "runs", setup->runs, 1, MAX_RUNS);
    if (ok) {
        team_meet(&cli->context->team); // All have read the old settings.
        ok = cli->context->team.rank > 0 ||
             (make_parent_folders(cli->context, path) && save_json(cli->context, path, settings));
    }
    json_decref(stored);
    json_decref(settings);
    return ok;
}

static bool read_setup(cli *cli, study_setup *setup) {
    run_setup *run = &setup->run;
    const cli_option own[] = {
        {"runs", "N", "runs of each algorithm", .integer = &setup->runs},
        {"mode", "full|search|grid|users",
         "everything, the searches alone, the search for a model's shape, or UC-ME's artificial "
         "users [full, or users for floor plans]",
         .choice = &setup->mode},
        {0}};
    cli_option pipeline[PIPELINE_OPTION_COUNT];
    cli_option training[TRAINING_OPTION_COUNT];
    pipeline_options(pipeline, run);
    training_options(training, &run->train, &setup->precision);
    cli_option users[USER_OPTION_COUNT];
    user_study_options(users, &setup->users);
    const cli_option *const tables[] = {pipeline, own, training, users, NULL};
    apply_study_preset(setup);
    run->preset = -1;
    setup->mode = MODE_NOT_GIVEN;
    if (!parse_option_tables(cli, tables)) {
        return false;
    }
    bool of_plans = cli->domain && strcmp(cli->domain->ops->name, "floorplan") == 0;
    setup->mode = setup->mode != MODE_NOT_GIVEN ? setup->mode : of_plans ? MODE_USERS : STUDY_FULL;
    if (setup->mode == MODE_USERS) {
        apply_study_preset(setup);
        setup->users.methods.count = 0;
        return parse_option_tables(cli, tables);
    }
    char *path = format_text(cli->context, "%s/study.json", run->folder);
    bool ok = path && settle_options(cli, setup, tables, path);
    free(path);
    return ok;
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

static void say_summary(cli *cli, const study *study, const json_t *summary) {
    if (study->mode == STUDY_GRID) {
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
        study->folder, results_prefix(study->mode));
}

static bool run_study(cli *cli) {
    study_setup setup = {.run.folder = "mlqd-study"};
    const run_setup *run = &setup.run;
    if (!read_setup(cli, &setup)) {
        return false;
    }
    if (setup.mode == MODE_USERS) {
        return run_user_study(cli, &setup.users, run, setup.runs);
    }
    const mlqd_domain *domain = chosen_domain(cli, run->side);
    study study = {run->folder, (study_mode)setup.mode,
                   setup.runs,  domain,
                   run->evolve, run->train,
                   run->sample, run->eval};
    json_t *records = domain ? run_trials(cli->context, &study) : NULL;
    bool ok = records != NULL;
    if (ok && cli->context->team.rank == 0) {
        json_t *summary = summarize_study(&study, records);
        ok = write_study(cli->context, &study, summary);
        if (ok) {
            say_summary(cli, &study, summary);
            emit_json(cli, json_incref(summary));
        }
        json_decref(summary);
    }
    json_decref(records);
    return ok;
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
