#include "cli/illuminate_setup.h"

#include "base/atomic_file.h"
#include "base/numbers.h"
#include "base/path.h"
#include "io/level_files.h"
#include "report/sheet.h"
#include "search/window.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// NAME, NAME=LOW..HIGH or NAME=measured, each perhaps with :BINS.
static bool parse_axis(const char *given, mlqd_axis *axis, char name[FEATURE_NAME_CAPACITY]) {
    if (snprintf(name, FEATURE_NAME_CAPACITY, "%s", given) >= FEATURE_NAME_CAPACITY) {
        return false;
    }
    char *rest = name;
    char *range = strsep(&rest, ":");
    axis->feature = strsep(&range, "=");
    double bins = axis->bins;
    if (rest && (!parse_real(rest, &bins) || bins < 1 || bins > INT_MAX || bins != (int)bins)) {
        return false;
    }
    axis->bins = (int)bins;
    axis->measured = range && strcmp(range, "measured") == 0;
    mlqd_target ends = {0};
    bool ok = !range || axis->measured ||
              (strstr(range, "..") && parse_range(range, 0, &ends) && ends.high != 0);
    axis->low = ends.low;
    axis->high = ends.high;
    return ok;
}

static bool check_files(cli *cli, const illuminate_setup *setup) {
    const char *const paths[] = {cli->domain_name,         setup->run.path,    setup->history_path,
                                 setup->alternatives_path, setup->report_path, setup->csv_path};
    for (size_t i = 1; i < COUNT_OF(paths); i++) {
        for (size_t j = 0; paths[i] && j < i; j++) {
            if (paths[j] && (strcmp(paths[i], paths[j]) == 0 || is_same_file(paths[i], paths[j]))) {
                return cli_fail(cli, EXIT_USAGE,
                                j ? "%s: two results cannot share one file"
                                  : "%s: a result would overwrite the domain's definition",
                                paths[i]);
            }
        }
        // With {} in a name, its folder is made for it.
        if (paths[i] && !strstr(paths[i], "{}") && !check_writable(cli->context, paths[i])) {
            return false;
        }
    }
    return (!setup->report_path || has_extension(setup->report_path, ".html") ||
            cli_fail(cli, EXIT_USAGE, "%s: a report must end in .html", setup->report_path)) &&
           (!setup->csv_path || has_extension(setup->csv_path, ".csv") ||
            cli_fail(cli, EXIT_USAGE, "%s: a table must end in .csv", setup->csv_path));
}

bool read_illuminate_setup(cli *cli, illuminate_setup *setup) {
    *setup = (illuminate_setup){mlqd_default_archive_options(), mlqd_default_illuminate_options(),
                                .evaluations = EVALUATIONS_NOT_GIVEN, .chosen = NO_CELL,
                                .offer = "corners"};
    mlqd_archive_options *archive = &setup->archive;
    text_list features = {0};
    int evaluations = -1;
    const cli_option table[] = {
        output_option(&setup->run.path, "FILE", "the archive to write: .h5"),
        {"evaluations", "N",
         "levels to evaluate in all, or with --choose in this step [10000; uc-me first stops at 1% "
         "of the cells]",
         .integer = &evaluations, .letter = 'n'},
        {"algo", "NAME", "the search: map-elites, fi-map-elites, t-domino or uc-me [the domain's]",
         .text = &archive->algorithm},
        {"feature", "NAME[=LOW..HIGH][:BINS]",
         "an axis of the grid, with a range within 0..1 or =measured; repeat for up to four [the "
         "domain's]",
         .list = &features},
        {"objective", "NAME",
         "an objective or feature to maximise; repeat for several [the domain's]",
         .list = &setup->objectives},
        side_option(&setup->side),
        {"initial", "N", "random levels to start from [the domain's]",
         .integer = &archive->initial},
        {"batch", "N", "levels evaluated at once [the domain's]", .integer = &archive->batch},
        {"report", "FILE", "also write heat maps and a gallery, as .html",
         .text = &setup->report_path},
        {"csv", "FILE", "also write a table of the elites", .text = &setup->csv_path},
        {"history", "FILE", "also write every feasible level, as a training set",
         .text = &setup->history_path},
        {"checkpoint-every", "SECONDS", "time between saves",
         .real = &setup->run.checkpoint_seconds},
        {"resume", NULL, "carry on from the archive, with its options", .flag = &setup->continues},
        {"window", "N", "for uc-me, the side of its window [9]", .integer = &archive->window},
        {"offer", "NAME",
         "uc-me's alternatives: random, quadrants, squares, edges, corners or medoids",
         .text = &setup->offer},
        {"alternatives", "FILE", "also write those as a picture, or as levels",
         .text = &setup->alternatives_path},
        {"choose", "CELL", "carry on with uc-me's window around this cell",
         .integer = &setup->chosen},
        {0}};
    if (!parse_options(cli, table) || !require_output(cli, setup->run.path, "archive.h5")) {
        return false;
    }
    for (int i = 0; i < features.count; i++) {
        if (!parse_axis(features.items[i], &setup->axes[i], setup->names[i])) {
            return cli_fail(
                cli, EXIT_USAGE,
                "--feature needs NAME, NAME=LOW..HIGH or NAME=measured, perhaps with :BINS "
                "after it, not '%s'",
                features.items[i]);
        }
    }
    setup->evaluations = evaluations < 0 ? EVALUATIONS_NOT_GIVEN : (uint64_t)evaluations;
    setup->continues |= setup->chosen != NO_CELL;
    archive->axes = setup->axes;
    archive->axis_count = features.count;
    archive->objectives = setup->objectives.items;
    archive->objective_count = setup->objectives.count;
    archive->keep_history = setup->history_path != NULL;
    archive->seed = cli->seed;
    return find_offer_method(cli->context, setup->offer, &(offer_method){0}) &&
           check_files(cli, setup) &&
           (evaluations != 0 || setup->continues ||
            cli_fail(cli, EXIT_USAGE, "--evaluations must be at least 1"));
}

static bool differs(int given, int stored) {
    return given != 0 && given != stored;
}

static bool has_other_grid(const mlqd_archive_options *given, const mlqd_archive_summary *stored) {
    bool other = differs(given->axis_count, stored->axis_count);
    for (int i = 0; !other && i < given->axis_count; i++) {
        const mlqd_axis *a = &given->axes[i];
        const mlqd_axis *b = &stored->axes[i];
        other = strcmp(a->feature, b->feature) != 0 || differs(a->bins, b->bins) ||
                (a->high != 0 && (a->low != b->low || a->high != b->high));
    }
    return other;
}

bool check_agrees(cli *cli, const illuminate_setup *setup, const mlqd_archive *archive) {
    const mlqd_archive_options *given = &setup->archive;
    mlqd_archive_summary stored = mlqd_archive_summarize(archive);
    bool other_objectives = differs(given->objective_count, stored.objective_count);
    for (int i = 0; !other_objectives && i < given->objective_count; i++) {
        other_objectives = strcmp(given->objectives[i], stored.objectives[i]) != 0;
    }
    bool names_domain = cli->domain || setup->side != SIDE_NOT_GIVEN;
    if (names_domain && !chosen_domain(cli, setup->side)) {
        return false;
    }
    const struct {
        const char *option;
        bool differs;
    } options[] = {{"domain", names_domain && !domain_equal(cli->domain, archive->domain)},
                   {"algo", given->algorithm && strcmp(given->algorithm, stored.algorithm) != 0},
                   {"feature", has_other_grid(given, &stored)},
                   {"objective", other_objectives},
                   {"initial", differs(given->initial, archive->initial)},
                   {"batch", differs(given->batch, archive->batch)},
                   {"window", differs(given->window, archive->window)},
                   {"seed", given->seed != 0 && given->seed != archive->seed}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (options[i].differs) {
            return cli_fail(
                cli, EXIT_USAGE,
                "%s: this archive was begun with another --%s; leave that out, or start a new one",
                setup->run.path, options[i].option);
        }
    }
    return !setup->history_path || archive->keeps_history ||
           cli_fail(cli, EXIT_USAGE, "%s: this archive was begun without --history, so it has none",
                    setup->run.path);
}

bool check_can_serve(cli *cli, const illuminate_setup *setup, const mlqd_archive *archive) {
    bool steers = setup->archive.window || setup->alternatives_path;
    return (!steers || archive->algorithm == UC_ME ||
            cli_fail(cli, EXIT_USAGE, "--window and --alternatives need --algo uc-me")) &&
           (!setup->alternatives_path || is_picture_path(setup->alternatives_path) ||
            check_level_path(cli->context, setup->alternatives_path, archive->domain)) &&
           (!setup->history_path ||
            check_level_path(cli->context, setup->history_path, archive->domain));
}
