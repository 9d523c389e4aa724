// `mlqd features`: judges each level of a file, and prints it beside its features or its problems.
#include "api/levels.h"
#include "cli/shared_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FEATURE_COLUMNS = 2 };

typedef struct judge {
    cli *cli;
    size_t count;
} judge;

// Prints the next line of `text` and moves past it; returns the characters printed.
static int print_next_line(const char **text) {
    int length = (int)strcspn(*text, "\n");
    printf("%.*s", length, *text);
    *text += length + ((*text)[length] == '\n');
    return length;
}

// Prints the level on the left, and beside it its features or its problems.
static void print_text(const mlqd_domain *domain, const mlqd_verdict *verdict, const char *level) {
    int feature_count = verdict->feasible ? mlqd_feature_count(domain) : 0;
    int feature_rows = (feature_count + FEATURE_COLUMNS - 1) / FEATURE_COLUMNS;
    int width = (int)strcspn(level, "\n");
    const char *problems = verdict->problems;
    for (int row = 0; *level || *problems || row < feature_rows; row++) {
        int printed = print_next_line(&level);
        printf("%*s%s", width - printed, "", *problems ? "   " : "");
        print_next_line(&problems);
        for (int i = row; row < feature_rows && i < feature_count; i += feature_rows) {
            printf("   %-24s%.3f", mlqd_feature_name(domain, i), verdict->features[i]);
        }
        putchar('\n');
    }
}

static bool judge_levels(void *user, const mlqd_domain *domain, const uint8_t *levels,
                         size_t count) {
    judge *judge = user;
    clear_progress(judge->cli);
    for (size_t i = 0; i < count && !was_interrupted(); i++, levels += mlqd_level_size(domain)) {
        bool first = judge->count++ == 0;
        if (judge->cli->json) {
            fputs(first ? "[\n" : ",\n", stdout);
            json_t *entry = verdict_json(domain, levels);
            json_dumpf(entry, stdout, JSON_STYLE);
            json_decref(entry);
            continue;
        }
        mlqd_verdict verdict;
        mlqd_judge(domain, levels, &verdict);
        char *text = level_text(judge->cli, domain, levels);
        if (!text) {
            return false;
        }
        printf("%slevel %zu: ", first ? "" : "\n", judge->count);
        printf(verdict.feasible ? "feasible\n" : "infeasible, score %.3f\n",
               verdict.feasibility_score);
        print_text(domain, &verdict, text);
        free(text);
    }
    return !ferror(stdout) && !was_interrupted();
}

static bool features(cli *cli) {
    int side = 0;
    const cli_option table[] = {side_option(&side), {0}};
    if (!parse_options(cli, table)) {
        return false;
    }
    bool named = side != SIDE_NOT_GIVEN;
    const mlqd_domain *domain = named ? chosen_domain(cli, side) : NULL;
    judge judge = {cli, 0};
    bool ok = (domain || !named) &&
              read_levels_to_judge(cli->context, cli->arguments[0], domain, judge_levels, &judge);
    if (cli->json && judge.count > 0) {
        puts("\n]");
    }
    return ok;
}

const command features_command = {
    .name = "features",
    .summary = "Check levels against the constraints and list their features",
    .usage = "LEVELS [options]",
    .example = "mlqd features maps.txt",
    .arguments = {"levels to judge"},
    .has_own_domain = true,
    .takes_examples = true,
    .run = features,
};
