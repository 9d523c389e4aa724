// client DOMAIN [NAME VALUE]...: samples through the public header alone, and prints the levels.
// The names are count, seed, top_p, unique, spread, template, like, tolerance, and the features to
// aim at. A range is two numbers with a space between them.
#include "mlqd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TILES = 1024 };

typedef struct request {
    mlqd_sample_options options;
    mlqd_target targets[MLQD_MAX_FEATURES];
    uint8_t template_tiles[MAX_TILES];
    uint8_t like[MAX_TILES];
} request;

static bool print_levels(void *user, const mlqd_domain *domain, const uint8_t *levels,
                         size_t count) {
    (void)user;
    for (size_t i = 0; i < count; i++) {
        char text[2 * MAX_TILES + 1];
        mlqd_level_text(domain, levels + i * mlqd_level_size(domain), text, sizeof text);
        puts(text);
    }
    return true;
}

static bool read_option(mlqd_context *context, const mlqd_domain *domain, const char *name,
                        const char *value, request *request) {
    mlqd_sample_options *options = &request->options;
    char *end = NULL;
    double number = strtod(value, &end);
    if (strcmp(name, "template") == 0) {
        options->fixed = request->template_tiles;
        return mlqd_read_template(context, value, domain, request->template_tiles);
    }
    if (strcmp(name, "like") == 0) {
        options->like = request->like;
        return mlqd_read_template(context, value, domain, request->like);
    }
    if (strcmp(name, "count") == 0) {
        options->count = (uint64_t)number;
    } else if (strcmp(name, "seed") == 0) {
        options->seed = (uint64_t)number;
    } else if (strcmp(name, "unique") == 0) {
        options->unique = true;
    } else if (strcmp(name, "spread") == 0) {
        options->spread = true;
    } else if (strcmp(name, "top_p") == 0) {
        options->top_p = number;
    } else if (strcmp(name, "tolerance") == 0) {
        for (int i = 0; i < options->target_count; i++) {
            request->targets[i].tolerance = number;
        }
    } else {
        request->targets[options->target_count++] =
            *end ? (mlqd_target){name, number, strtod(end, NULL), 0} : mlqd_target_at(name, number);
    }
    return true;
}

int main(int argc, char **argv) {
    request request = {mlqd_default_sample_options()};
    request.options.targets = request.targets;
    request.options.on_levels = print_levels;

    mlqd_context *context = mlqd_context_create();
    mlqd_set_device(context, MLQD_DEVICE_CPU);
    mlqd_domain *domain = mlqd_domain_create(context, argv[1]);
    mlqd_set_domain(context, domain);
    bool ok = domain != NULL;
    for (int i = 2; ok && i + 1 < argc; i += 2) {
        ok = read_option(context, domain, argv[i], argv[i + 1], &request);
    }
    char *path = ok ? mlqd_find_model(context, &request.options) : NULL;
    mlqd_model *model = path ? mlqd_model_load(context, path) : NULL;
    mlqd_yield yield;
    ok = model && mlqd_sample(context, model, &request.options, &yield);
    if (!ok) {
        fprintf(stderr, "%s\n", mlqd_error_message(context));
    }
    mlqd_model_destroy(model);
    free(path);
    mlqd_domain_destroy(domain);
    mlqd_context_destroy(context);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
