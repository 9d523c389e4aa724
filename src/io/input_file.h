// Opens the files that users name. Only plain files that are not empty are taken, since readers
// open a file more than once and a pipe could not be read again.
#pragma once

#include "base/context.h"

#include <stdio.h>

/// Returns a stream to read, or NULL with an error that starts with the path.
FILE *open_input_file(mlqd_context *context, const char *path);
