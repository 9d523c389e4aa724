// For libFuzzer: gives its input to the reader for the extension in MLQD_FUZZ_EXTENSION, or to the
// reader of definitions for "domain". Whatever reads must then convert and read back the same.
#include "mlqd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct digest {
    uint64_t value;
    char *definition; // Of the first level.
} digest;

static bool add_to_digest(void *user, const mlqd_domain *domain, const uint8_t *levels,
                          size_t count) {
    digest *digest = user;
    if (!digest->definition) {
        digest->definition = strdup(mlqd_domain_definition(domain));
    }
    for (size_t i = 0; i < count * mlqd_level_size(domain); i++) {
        digest->value = digest->value * 131 + levels[i] + 1;
    }
    return true;
}

// Converting may infer a legend, so the input is read again under that of the copy.
static void try_levels(mlqd_context *context, const char *path, const char *copy) {
    digest plain = {0};
    digest copied = {0};
    digest again = {0};
    mlqd_read_levels(context, path, NULL, add_to_digest, &plain);
    mlqd_convert_options options = mlqd_default_convert_options();
    if (mlqd_convert(context, path, copy, &options) > 0) {
        mlqd_domain *domain = mlqd_read_levels(context, copy, NULL, add_to_digest, &copied)
                                  ? mlqd_domain_create(context, copied.definition)
                                  : NULL;
        if (!domain || (mlqd_read_levels(context, path, domain, add_to_digest, &again) &&
                        again.value != copied.value)) {
            fprintf(stderr, "the copy differs: %s\n", mlqd_error_message(context));
            abort();
        }
        mlqd_domain_destroy(domain);
    }
    free(plain.definition);
    free(copied.definition);
    free(again.definition);
}

static void try_domain(mlqd_context *context, const char *path, const uint8_t *data, size_t size) {
    mlqd_domain *domain = mlqd_domain_load(context, path);
    uint8_t *level = domain ? malloc(mlqd_level_size(domain)) : NULL;
    for (size_t i = 0; level && i < mlqd_level_size(domain); i++) {
        level[i] = data[i % size] % 2;
    }
    // Cave Swing's evaluations may take seconds.
    if (level && mlqd_level_size(domain) <= 2048 &&
        !strstr(mlqd_domain_definition(domain), "\"swing\"")) {
        mlqd_verdict verdict;
        mlqd_judge(domain, level, &verdict);
        mlqd_archive *archive =
            mlqd_archive_create(context, domain, &(mlqd_archive_options){.initial = 1, .batch = 1});
        if (archive) {
            mlqd_illuminate(context, archive, &(mlqd_illuminate_options){.evaluations = 3});
        }
        mlqd_archive_destroy(archive);
    }
    free(level);
    mlqd_domain_destroy(domain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *extension = getenv("MLQD_FUZZ_EXTENSION");
    char path[64];
    char copy[64];
    snprintf(path, sizeof path, "input-%d.%s", getpid(), extension);
    snprintf(copy, sizeof copy, "copy-%d.json", getpid());
    FILE *file = extension ? fopen(path, "wb") : NULL;
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0) {
        abort();
    }
    mlqd_context *context = mlqd_context_create();
    mlqd_set_threads(context, 1);
    if (strcmp(extension, "domain") == 0) {
        try_domain(context, path, data, size);
    } else {
        try_levels(context, path, copy);
    }
    mlqd_context_destroy(context);
    return 0;
}
