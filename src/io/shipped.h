// The models and definitions that come with mlqd, found from the place of the code itself.
#pragma once

#include "base/context.h"

/// Returns the path of a shipped file, such as models/paper.h5, which the caller frees. It returns
/// NULL, and sets no error, if there is no such file.
char *find_shipped(mlqd_context *context, const char *folder, const char *name,
                   const char *extension);
