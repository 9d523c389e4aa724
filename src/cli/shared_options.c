#include "cli/shared_options.h"

#include "domain/domain.h"

#include <stdlib.h>
#include <string.h>

cli_option output_option(const char **path, const char *placeholder, const char *help) {
    return (cli_option){"output", placeholder, help, .text = path, .letter = 'o'};
}

bool require_output(cli *cli, const char *path, const char *example) {
    return path || cli_fail(cli, EXIT_USAGE, "%s needs a file to write, such as -o %s",
                            cli->command->name, example);
}

cli_option precision_option(int *precision, bool for_sampling) {
    return (cli_option){"precision", for_sampling ? "auto|fp32|bf16|int8" : "auto|fp32|bf16",
                        "arithmetic for matrix products [auto]", .choice = precision};
}

cli_option unconstrained_option(bool *unconstrained) {
    return (cli_option){"unconstrained", NULL,
                        "decode as in the paper, which can draw infeasible levels",
                        .flag = unconstrained};
}

cli_option reruns_option(mlqd_eval_options *options) {
    return (cli_option){"reruns", "N", "density estimates to average", .integer = &options->reruns};
}

cli_option side_option(int *side) {
    *side = SIDE_NOT_GIVEN;
    return (cli_option){"side", "N",
                        "a square level's side; from 6 to 32 for a sketch, and up to 20 for baba",
                        .integer = side};
}

const mlqd_domain *chosen_domain(cli *cli, int side) {
    if (side != SIDE_NOT_GIVEN) {
        mlqd_domain *sized = domain_for_grid(cli->context, cli->domain, side, side);
        mlqd_domain_destroy(cli->domain);
        cli->domain = sized;
    } else if (!cli->domain) {
        cli->domain = mlqd_domain_create(cli->context, NULL);
    }
    mlqd_set_domain(cli->context, cli->domain);
    return cli->domain;
}

bool names_other_domain(const cli *cli) {
    return cli->domain && strcmp(cli->domain->ops->name, "sketch") != 0;
}

cli_option window_option(const char **text, const char *help) {
    return (cli_option){"window", "WIDTHxHEIGHT", help, .text = text};
}

bool parse_window(cli *cli, const char *text, int *width, int *height) {
    if (!text) {
        return true;
    }
    char *end = NULL;
    long across = strtol(text, &end, 10);
    long down = *end == 'x' ? strtol(end + 1, &end, 10) : across;
    *width = (int)across;
    *height = (int)down;
    return (!*end && across > 0 && down > 0 && across == *width && down == *height) ||
           cli_fail(cli, EXIT_USAGE, "--window needs a size such as 16x14, not '%s'", text);
}

void training_options(cli_option table[TRAINING_OPTION_COUNT], mlqd_train_options *options,
                      int *precision) {
    const cli_option all[TRAINING_OPTION_COUNT] = {
        {"epochs", "N", "most passes over the training split", .integer = &options->epochs},
        {"max-maps", "N", "stop after training on N maps in all", .count = &options->max_maps},
        {"dim", "N", "width of the model", .integer = &options->dim},
        {"ffn", "N", "width of its feed-forward blocks", .integer = &options->ffn},
        {"layers", "N", "decoder layers", .integer = &options->layers},
        {"heads", "N", "attention heads; must divide --dim", .integer = &options->heads},
        {"batch", "N", "maps in a step", .integer = &options->batch},
        {"learning-rate", "X", "peak learning rate", .real = &options->learning_rate},
        precision_option(precision, false),
        {"checkpoint-every", "SECONDS", "time between checkpoints",
         .real = &options->checkpoint_seconds},
        {"resume", NULL, "carry on from the checkpoint or the finished model",
         .flag = &options->resume},
        {0}};
    memcpy(table, all, sizeof all);
}
