// `mlqd evolve`: searches for many feasible levels.
#include "api/results.h"
#include "cli/shared_options.h"

static bool evolve(cli *cli) {
    mlqd_evolve_options options = mlqd_default_evolve_options();
    options.algorithm = NULL;
    int side = 0;
    const cli_option table[] = {
        output_option(&options.path, "FILE", "the dataset to write: .h5, .txt, .tmx and more"),
        {"count", "N", "feasible levels to record", .count = &options.count, .letter = 'n'},
        side_option(&side),
        {"algo", "NAME",
         "the search: fi-cpa, lineages, fins, fi-random or map-elites [the domain's, usually "
         "fi-cpa]",
         .text = &options.algorithm},
        {"islands", "K", "independent searches that share the count", .integer = &options.islands},
        patience_option(&options),
        {0}};
    if (!parse_options(cli, table) || !require_output(cli, options.path, "data.h5")) {
        return false;
    }
    options.seed = cli->seed;
    const mlqd_domain *domain = chosen_domain(cli, side);
    mlqd_yield yield;
    bool ok = domain && mlqd_evolve(cli->context, domain, &options, &yield);
    if (ok) {
        say_yield(cli, options.path, &yield);
        emit_json(cli, yield_json(&yield));
    }
    return ok;
}

const command evolve_command = {
    .name = "evolve",
    .summary = "Search for many diverse, feasible levels",
    .usage = "-o FILE [options]",
    .example = "mlqd evolve --count 1000000 -o data.h5",
    .shares_work = true,
    .has_own_domain = true,
    .takes_examples = true,
    .run = evolve,
};
