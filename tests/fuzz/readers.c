// For libFuzzer: gives its input to the reader for the extension in MLQD_FUZZ_EXTENSION, or to the
// reader of definitions for "domain". Whatever reads must then convert and read back the same.
#include "mlqd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool add_to_digest(void *digest, const mlqd_domain *domain, const uint8_t *levels,
                          size_t count) {
    for (size_t i = 0; i < count * mlqd_level_size(domain); i++) {
        *(uint64_t *)digest = *(uint64_t *)digest * 131 + levels[i] + 1;
    }
    return true;
}

static void try_levels(mlqd_context *context, const char *path, const char *copy) {
    uint64_t digests[2] = {0};
    bool has_legend = mlqd_read_levels(context, path, NULL, add_to_digest, &digests[0]);
    mlqd_convert_options options = mlqd_default_convert_options();
    if (mlqd_convert(context, path, copy, &options) > 0 && has_legend &&
        (!mlqd_read_levels(context, copy, NULL, add_to_digest, &digests[1]) ||
         digests[0] != digests[1])) {
        fprintf(stderr, "the copy differs: %s\n", mlqd_error_message(context));
        abort();
    }
}

static void try_domain(mlqd_context *context, const char *path, const uint8_t *data, size_t size) {
    mlqd_domain *domain = mlqd_domain_load(context, path);
    uint8_t *level = domain ? malloc(mlqd_level_size(domain)) : NULL;
    for (size_t i = 0; level && i < mlqd_level_size(domain); i++) {
        level[i] = data[i % size] % 2;
    }
    if (level && mlqd_level_size(domain) <= 1024) {
        mlqd_verdict verdict;
        mlqd_judge(domain, level, &verdict);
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
    if (strcmp(extension, "domain") == 0) {
        try_domain(context, path, data, size);
    } else {
        try_levels(context, path, copy);
    }
    mlqd_context_destroy(context);
    return 0;
}
