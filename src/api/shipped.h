// The domains and models that come with mlqd, and which model serves a request that names none.
#pragma once

#include "base/choices.h"

enum { MAX_SHIPPED = 32 };

typedef struct name_list {
    int count;
    const char *names[MAX_SHIPPED];
    char text[CHOICES_CAPACITY]; ///< The names joined by ", ".
} name_list;

/// These list only what this installation has, so a program that was moved lists less.
name_list shipped_domains(void);
name_list shipped_models(void);

/// Returns the path of a shipped model, which the caller frees, or NULL with no error.
char *shipped_model_path(mlqd_context *context, const char *name);

/// Loads the model for a request: the file or shipped name that is `given`, or else what
/// mlqd_find_model finds. It fails if the request's output would overwrite that model.
mlqd_model *load_model_for(mlqd_context *context, const char *given,
                           const mlqd_sample_options *options);
