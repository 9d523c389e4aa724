#include "base/memory.h"
#include "cli/illuminate_setup.h"
#include "io/archive_file.h"
#include "report/archive_report.h"
#include "report/sheet.h"

#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static bool check_nothing_unfinished(cli *cli, const char *path) {
    mlqd_context unheard = *cli->context;
    mlqd_archive *old = is_archive_file(&unheard, path) ? load_archive(&unheard, path) : NULL;
    bool is_unfinished = old && old->unfinished > 0 && old->evaluations > 0;
    mlqd_archive_destroy(old);
    return !is_unfinished ||
           cli_fail(cli, EXIT_USAGE, "%s: its search is unfinished; add --resume, or delete it",
                    path);
}

static mlqd_archive *open_archive(cli *cli, const illuminate_setup *setup) {
    if (!setup->continues) {
        const mlqd_domain *domain =
            check_nothing_unfinished(cli, setup->run.path) ? chosen_domain(cli, setup->side) : NULL;
        return domain ? mlqd_archive_create(cli->context, domain, &setup->archive) : NULL;
    }
    mlqd_archive *archive = mlqd_archive_load(cli->context, setup->run.path);
    if (archive && !check_agrees(cli, setup, archive)) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return archive;
}

static uint64_t evaluations_to_make(const illuminate_setup *setup, const mlqd_archive *archive) {
    bool is_given = setup->evaluations != EVALUATIONS_NOT_GIVEN;
    if (!setup->continues || setup->chosen != NO_CELL) {
        // Until the user has chosen, UC-ME has nowhere to spend them.
        bool waits = archive->algorithm == UC_ME && setup->chosen == NO_CELL;
        return is_given ? setup->evaluations
               : waits  ? 0
                        : mlqd_default_illuminate_options().evaluations;
    }
    return !is_given                                   ? archive->unfinished
           : setup->evaluations > archive->evaluations ? setup->evaluations - archive->evaluations
                                                       : 0;
}

static bool save_alternatives(cli *cli, const mlqd_domain *domain, const mlqd_elite *alternatives,
                              int count, const char *path) {
    uint8_t *levels = allocate(cli->context, count, domain->genome_size);
    sheet_entry entries[MLQD_ALTERNATIVES];
    for (int i = 0; levels && i < count; i++) {
        memcpy(levels + i * domain->genome_size, alternatives[i].level, domain->genome_size);
        entries[i] = (sheet_entry){domain, alternatives[i].level, alternatives[i].cell};
    }
    bool ok = levels && (is_picture_path(path)
                             ? draw_sheet(cli->context, entries, count, path,
                                          &(mlqd_render_options){.columns = 2})
                             : mlqd_write_levels(cli->context, path, domain, levels, count));
    free(levels);
    return ok;
}

static void say_alternatives(cli *cli, const illuminate_setup *setup,
                             const mlqd_archive_summary *summary, const json_t *alternatives) {
    size_t index = 0;
    const json_t *each = NULL;
    json_array_foreach(alternatives, index, each) {
        say(cli, "  cell %-6.0f fitness %-8.5g", number_in(each, "cell"),
            number_in(each, "fitness"));
        for (int i = 0; i < summary->axis_count; i++) {
            say(cli, "  %s %.3f", summary->axes[i].feature,
                number_in(each, summary->axes[i].feature));
        }
        say(cli, "\n");
    }
    say(cli, "To search around one of these: mlqd illuminate -o %s --offer %s --choose CELL\n",
        setup->run.path, setup->offer);
}

// Offering may have to search further first.
static bool offer(cli *cli, const illuminate_setup *setup, mlqd_archive *archive, json_t *list) {
    uint64_t before = archive->evaluations;
    mlqd_elite alternatives[MLQD_ALTERNATIVES];
    int count = mlqd_archive_offer(cli->context, archive, setup->offer, alternatives);
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    for (int i = 0; i < count; i++) {
        json_array_append_new(list, elite_figures(archive, &summary, &alternatives[i]));
    }
    return count > 0 &&
           (archive->evaluations == before ||
            mlqd_archive_save(cli->context, archive, setup->run.path)) &&
           (!setup->alternatives_path ||
            save_alternatives(cli, archive->domain, alternatives, count, setup->alternatives_path));
}

static bool export_all(cli *cli, const illuminate_setup *setup, const mlqd_archive *archive) {
    mlqd_context *context = cli->context;
    return (!setup->report_path || write_archive_report(context, archive, setup->report_path)) &&
           (!setup->csv_path || save_archive_table(context, archive, setup->csv_path)) &&
           (!setup->history_path || mlqd_write_levels(context, setup->history_path, archive->domain,
                                                      archive->history, archive->history_count));
}

static bool check_has_elites(cli *cli, const mlqd_archive *archive) {
    const elite_grid *infeasible = &archive->infeasible;
    if (archive->feasible.count > 0 || infeasible->count == 0) {
        return true;
    }
    mlqd_verdict verdict;
    mlqd_judge(archive->domain, fittest_elite(infeasible).level, &verdict);
    return cli_fail(cli, EXIT_FAILURE,
                    "none of %" PRIu64 " levels was feasible, though --resume with more "
                    "--evaluations may find some; in the closest, %.*s",
                    archive->evaluations, (int)strcspn(verdict.problems, "\n"), verdict.problems);
}

static bool run_search(cli *cli, illuminate_setup *setup, mlqd_archive *archive) {
    double start = omp_get_wtime();
    uint64_t before = archive->evaluations;
    setup->run.evaluations = evaluations_to_make(setup, archive);
    json_t *alternatives = archive->algorithm == UC_ME ? json_array() : NULL;
    bool ok =
        check_can_serve(cli, setup, archive) &&
        (setup->chosen == NO_CELL || mlqd_archive_choose(cli->context, archive, setup->chosen)) &&
        mlqd_illuminate(cli->context, archive, &setup->run) &&
        (!alternatives || offer(cli, setup, archive, alternatives));
    double seconds = omp_get_wtime() - start;
    if (cli->context->status == MLQD_CANCELLED) {
        cli_fail(cli, EXIT_INTERRUPTED, "interrupted; 'mlqd illuminate --resume -o %s' carries on",
                 setup->run.path);
    }
    ok = ok && check_has_elites(cli, archive) && export_all(cli, setup, archive);
    if (ok) {
        mlqd_archive_summary all = mlqd_archive_summarize(archive);
        say(cli,
            "%s: %d of %d cells (%.1f%%), QD score %.6g, best fitness %.5g, after %" PRIu64
            " evaluations of %s in %.1f s\n",
            setup->run.path, all.elites, all.cells, 100 * all.coverage, all.qd_score,
            all.max_fitness, all.evaluations, all.algorithm, seconds);
        if (alternatives) {
            say_alternatives(cli, setup, &all, alternatives);
        }
        emit_json(cli,
                  json_pack("{sf sf so sf ss sI sf si si sO*}", "coverage", all.coverage,
                            "qd_score", all.qd_score, "max_fitness", json_figure(all.max_fitness),
                            "seconds", seconds, "algorithm", all.algorithm, "evaluations",
                            (json_int_t)all.evaluations, "evaluations_per_second",
                            (double)(all.evaluations - before) / seconds, "elites", all.elites,
                            "cells", all.cells, "alternatives", alternatives));
    }
    json_decref(alternatives);
    return ok;
}

static bool illuminate(cli *cli) {
    illuminate_setup setup;
    mlqd_archive *archive = read_illuminate_setup(cli, &setup) ? open_archive(cli, &setup) : NULL;
    bool ok = archive && run_search(cli, &setup, archive);
    mlqd_archive_destroy(archive);
    return ok;
}

const command illuminate_command = {
    .name = "illuminate",
    .summary = "Fill a grid of features with the best level for each cell",
    .usage = "-o FILE [options]",
    .example =
        "mlqd illuminate --domain floorplan --evaluations 100000 -o plans.h5 --report plans.html",
    .has_own_domain = true,
    .run = illuminate,
};
