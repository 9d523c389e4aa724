// The models and definitions that come with mlqd, found from the place of the code itself.
#pragma once

#include "base/context.h"

/// The path of FOLDER/NAME EXTENSION, which the caller frees, or NULL if that is not shipped.
char *find_shipped(mlqd_context *context, const char *folder, const char *name,
                   const char *extension);

/// The same for what a user gave as a model, unless it is a file of their own.
char *find_shipped_model(mlqd_context *context, const char *given);

/// Those that are built in or shipped, for help and errors.
#define DOMAIN_NAMES "sketch, dungeon, maze, floorplan, swing, site, baba"
