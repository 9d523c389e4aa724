// The plain values of a definition, with errors that say what was expected.
#pragma once

#include "base/json.h"

/// Fails unless it is an object whose keys are all among `known`, which are joined by ", ".
bool check_keys(mlqd_context *context, json_t *object, const char *known);
/// Leaves *value alone if the object lacks the key.
bool read_whole(mlqd_context *context, const json_t *object, const char *key, int low, int high,
                int *value);
/// Letters, digits, '_' and '-', so that it is safe in a command, a table and a file's name.
bool read_name(mlqd_context *context, const json_t *object, char *name, size_t capacity);
