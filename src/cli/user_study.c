#include "cli/user_study.h"

#include "study/study.h"

#include <string.h>

void user_study_options(cli_option table[USER_OPTION_COUNT], user_study_setup *setup) {
    *setup = (user_study_setup){.selections = 10, .evaluations = 10000};
    const cli_option all[USER_OPTION_COUNT] = {
        {"selections", "N", "for the users: the choices that each makes",
         .integer = &setup->selections, .yields = true},
        {"evaluations", "N", "for the users: evaluations after each choice",
         .integer = &setup->evaluations, .yields = true},
        {"offer", "METHOD",
         "for the users: as in illuminate; repeat for several [corners, or the paper's six]",
         .list = &setup->methods, .yields = true},
        {0}};
    memcpy(table, all, sizeof all);
}

static bool choose_methods(cli *cli, const text_list *given, bool wants_all, bool *methods) {
    for (int method = 0; given->count == 0 && method < OFFER_METHODS; method++) {
        methods[method] = wants_all || method == OFFER_CORNERS;
    }
    for (int i = 0; i < given->count; i++) {
        offer_method method = OFFER_RANDOM;
        if (!find_offer_method(cli->context, given->items[i], &method)) {
            return false;
        }
        methods[method] = true;
    }
    return true;
}

static void say_counts(cli *cli, const user_study *study, const json_t *summary) {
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
    say(cli, "\nThe report is %s/users-report.html, with the figures as JSON and CSV beside it.\n",
        study->folder);
}

bool run_user_study(cli *cli, const user_study_setup *setup, const run_setup *run, int runs) {
    mlqd_context *context = cli->context;
    cli->domain = cli->domain ? cli->domain : mlqd_domain_create(context, "floorplan");
    user_study study = {run->folder,       cli->domain ? chosen_domain(cli, run->side) : NULL,
                        cli->seed,         runs,
                        setup->selections, setup->evaluations};
    bool ok =
        study.domain && check_range(context, "runs", runs, 1, MAX_RUNS) &&
        check_range(context, "selections", study.selections, 1, MAX_SELECTIONS) &&
        check_range(context, "evaluations", study.evaluations, 1, MLQD_MAX_LEVELS) &&
        choose_methods(cli, &setup->methods, run->preset == PRESET_PAPER, study.methods) &&
        (context->team.size == 1 || cli_fail(cli, EXIT_USAGE, "--mode users runs in one process"));
    json_t *records = ok ? run_user_trials(context, &study) : NULL;
    json_t *summary = records ? summarize_users(&study, records) : NULL;
    ok = summary && write_user_study(context, &study, summary);
    if (ok) {
        say_counts(cli, &study, summary);
        emit_json(cli, json_incref(summary));
    }
    json_decref(summary);
    json_decref(records);
    return ok;
}
