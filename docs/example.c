// Prints three maps from a shipped model, or from the model file that is named.
#include <mlqd.h>
#include <stdio.h>

static bool print(void *stream, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    for (size_t i = 0; i < count; i++) {
        char text[8192];
        mlqd_level_text(domain, levels + i * mlqd_level_size(domain), text, sizeof text);
        fprintf(stream, "%s\n", text);
    }
    return true;
}

int main(int argc, char **argv) {
    mlqd_context *context = mlqd_context_create();
    mlqd_model *model = mlqd_model_load(context, argc > 1 ? argv[1] : "paper");
    mlqd_sample_options options = mlqd_default_sample_options();
    options.count = 3;
    options.on_levels = print;
    options.user = stdout;
    bool ok = model && mlqd_sample(context, model, &options, &(mlqd_yield){0});
    if (!ok) {
        fprintf(stderr, "%s\n", mlqd_error_message(context));
    }
    mlqd_model_destroy(model);
    mlqd_context_destroy(context);
    return !ok;
}
