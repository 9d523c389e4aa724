#include "base/memory.h"
#include "base/path.h"
#include "cli/results.h"
#include "cli/shared_options.h"
#include "cli/targets.h"
#include "io/level_format.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct printer {
    cli *cli;
    bool started;
} printer;

// As a title, which the reader of text skips.
static void print_solution(const mlqd_domain *domain, const uint8_t *level) {
    if (domain->ops->solution) {
        char moves[MLQD_MAX_MOVES + 1];
        domain->ops->solution(domain, level, moves, sizeof moves);
        printf("# solution: %s\n", *moves ? moves : "none");
    }
}

// As JSON, this opens the result's object with its list of levels.
static bool print_levels(void *user, const mlqd_domain *domain, const uint8_t *levels,
                         size_t count) {
    printer *printer = user;
    clear_progress(printer->cli);
    for (size_t i = 0; i < count; i++) {
        char *text = level_text(printer->cli, domain, levels + i * mlqd_level_size(domain));
        if (!text) {
            return false;
        }
        if (printer->cli->json) {
            json_t *rows = level_as_json(domain, levels + i * mlqd_level_size(domain));
            fputs(printer->started ? ",\n" : "{\"levels\": [\n", stdout);
            json_dumpf(rows, stdout, JSON_STYLE);
            json_decref(rows);
        } else {
            printf("%s", printer->started ? "\n" : "");
            print_solution(domain, levels + i * mlqd_level_size(domain));
            printf("%s", text);
        }
        printer->started = true;
        free(text);
    }
    return !ferror(stdout);
}

static json_t *sampling_json(const mlqd_yield *yield) {
    json_t *all = yield_json(yield);
    json_object_update_new(
        all, json_pack("{sI sI sf}", "passed_over", (json_int_t)yield->passed_over, "off_target",
                       (json_int_t)yield->off_target, "worst_miss", yield->worst_miss));
    return all;
}

// Even --quiet must not hide that these are not the levels asked for.
static void warn_of_misses(cli *cli, const mlqd_sample_options *options, const mlqd_yield *yield) {
    if (yield->off_target > 0 && cli->context->team.rank == 0) {
        clear_progress(cli);
        fflush(stdout);
        fprintf(stderr,
                "mlqd: warning: %" PRIu64 " of %" PRIu64
                " levels miss the targets, by up to %.2g%s\n",
                yield->off_target, options->count, yield->worst_miss,
                options->keep_infeasible ? "" : "; they are among the closest that were found");
    }
}

static void report(cli *cli, const char *path, const mlqd_yield *yield, bool ok, bool printed) {
    if (cli->json && printed) {
        json_t *rest = ok ? sampling_json(yield)
                          : json_pack("{ss}", "error", mlqd_error_message(cli->context));
        fputs("\n], ", stdout);
        json_dumpf(rest, stdout, JSON_STYLE | JSON_EMBED);
        puts("}");
        json_decref(rest);
    } else if (ok) {
        char summary[YIELD_TEXT_SIZE];
        describe_yield(summary, yield);
        if (path) {
            say(cli, "%s: %s\n", path, summary);
        } else {
            remark(cli, "%s\n", summary);
        }
        emit_json(cli, sampling_json(yield));
    }
}

enum { TEMPLATE, LIKE, DRAFTS };

typedef struct sample_setup {
    mlqd_sample_options options;
    const char *draft_paths[DRAFTS];
    target_list targets;
} sample_setup;

static bool read_setup(cli *cli, sample_setup *setup) {
    mlqd_sample_options *options = &setup->options;
    int precision = MLQD_PRECISION_AUTO;
    const cli_option table[] = {
        output_option(&options->path, "FILE",
                      "the file to write: .h5, .txt, .tmx and more [text on stdout]"),
        {"count", "N", "feasible levels to make", .count = &options->count, .letter = 'n'},
        {"template", "FILE", "a level whose tiles are kept, with ? where the model may choose",
         .text = &setup->draft_paths[TEMPLATE], .yields = true},
        target_option(&setup->targets,
                      "aim at a feature's value, or at LOW..HIGH; repeat for several"),
        tolerance_option(&setup->targets),
        {"polish", "N", "most edits to mend a near miss; 0 for none",
         .integer = &options->polish_steps, .yields = true},
        {"like", "FILE", "make variations of this level", .text = &setup->draft_paths[LIKE]},
        {"change", "SHARE", "how much of it a variation redraws", .real = &options->change,
         .yields = true},
        {"unique", NULL, "never give the same level twice", .flag = &options->unique,
         .yields = true},
        {"top-p", "P", "draw from the likeliest tiles up to this mass", .real = &options->top_p},
        {"temperature", "T", "below 1 is tamer, above 1 wilder", .real = &options->temperature},
        precision_option(&precision, true),
        unconstrained_option(&options->unconstrained),
        {"keep-infeasible", NULL, "give the first N levels, feasible and on target or not",
         .flag = &options->keep_infeasible},
        {0}};
    if (!parse_options(cli, table) || !parse_targets(cli, &setup->targets)) {
        return false;
    }
    options->seed = cli->seed;
    options->precision = (mlqd_precision)precision;
    options->targets = setup->targets.targets;
    options->target_count = setup->targets.given.count;
    const mlqd_sample_options usual = mlqd_default_sample_options();
    return (options->change == usual.change || setup->draft_paths[LIKE] ||
            cli_fail(cli, EXIT_USAGE, "--change needs --like")) &&
           (options->polish_steps == usual.polish_steps || options->target_count > 0 ||
            cli_fail(cli, EXIT_USAGE, "--polish needs --target"));
}

static bool check_apart(cli *cli, const char *output, const char *input, const char *what) {
    return !output || !input || !is_same_file(output, input) ||
           cli_fail(cli, EXIT_USAGE, "%s: the samples would overwrite their own %s", output, what);
}

static mlqd_model *choose_model(cli *cli, const mlqd_sample_options *options) {
    char *path = model_path(cli, cli->arguments[0], options->target_count > 0);
    mlqd_model *model = path && check_apart(cli, options->path, path, "model")
                            ? mlqd_model_load(cli->context, path)
                            : NULL;
    free(path);
    return model;
}

// *level stays NULL if there is no such file.
static bool read_draft(cli *cli, const sample_setup *setup, int which, const mlqd_model *model,
                       uint8_t **level) {
    const char *path = setup->draft_paths[which];
    const mlqd_domain *domain = mlqd_model_domain(model);
    if (!path ||
        !check_apart(cli, setup->options.path, path, which == LIKE ? "original" : "template")) {
        return !path;
    }
    *level = allocate(cli->context, 1, mlqd_level_size(domain));
    return *level && mlqd_read_template(cli->context, path, domain, *level);
}

static bool sample(cli *cli) {
    sample_setup setup = {mlqd_default_sample_options()};
    mlqd_sample_options *options = &setup.options;
    mlqd_model *model = read_setup(cli, &setup) ? choose_model(cli, options) : NULL;
    uint8_t *drafts[DRAFTS] = {0};
    bool ok = model && read_draft(cli, &setup, TEMPLATE, model, &drafts[TEMPLATE]) &&
              read_draft(cli, &setup, LIKE, model, &drafts[LIKE]);
    printer printer = {cli, false};
    options->fixed = drafts[TEMPLATE];
    options->like = drafts[LIKE];
    options->on_levels = options->path ? NULL : print_levels;
    options->user = &printer;

    mlqd_yield yield;
    ok = ok && mlqd_sample(cli->context, model, options, &yield);
    report(cli, options->path, &yield, ok, printer.started);
    if (ok) {
        warn_of_misses(cli, options, &yield);
        if (options->keep_infeasible && !options->unconstrained && options->target_count == 0 &&
            yield.feasible == yield.generated && mlqd_model_domain(model)->rules) {
            remark(cli, "constrained decoding draws no infeasible levels; --unconstrained does\n");
        }
    }
    free(drafts[TEMPLATE]);
    free(drafts[LIKE]);
    mlqd_model_destroy(model);
    return ok;
}

const command sample_command = {
    .name = "sample",
    .summary = "Draw new levels from a model file, or a shipped one: paper, narrow or conditional",
    .usage = "[MODEL] [options]",
    .example = "mlqd sample --target horizontal_symmetry=0.9 --target base_distance=0.2..0.3",
    .optional_arguments = 1,
    .shares_work = true,
    .run = sample,
};
