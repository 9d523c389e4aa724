// `mlqd score`: measures a model's cross-entropy on levels.
#include "cli/options.h"

#include <stdio.h>

static bool score(cli *cli) {
    if (!parse_options(cli, (const cli_option[]){{0}})) {
        return false;
    }
    mlqd_model *model = mlqd_model_load(cli->context, cli->arguments[0]);
    double loss = 0;
    bool ok = model && mlqd_score(cli->context, model, cli->arguments[1], &loss);
    ok = ok && emit_json(cli, json_pack("{sf}", "loss", loss));
    if (ok && !cli->json) {
        printf("loss %.6f nats a token\n", loss);
    }
    mlqd_model_destroy(model);
    return ok;
}

const command score_command = {
    .name = "score",
    .summary = "Measure a model's cross-entropy on levels",
    .usage = "MODEL LEVELS [options]",
    .example = "mlqd score model.h5 maps.txt",
    .arguments = {"a model", "levels to score"},
    .takes_model = true,
    .run = score,
};
