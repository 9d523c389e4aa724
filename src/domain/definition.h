// The plain values of a definition, with errors that say what was expected.
#pragma once

#include "base/json.h"

/// The list is joined by ", ".
bool is_listed(const char *word, const char *list);

/// Fails unless it is an object whose keys are all among `known`, which are joined by ", ".
bool check_keys(mlqd_context *context, json_t *object, const char *known);
/// These three leave *value alone if the object lacks the key.
bool read_whole(mlqd_context *context, const json_t *object, const char *key, int low, int high,
                int *value);
bool read_real(mlqd_context *context, const json_t *object, const char *key, double low,
               double high, double *value);
bool read_flag(mlqd_context *context, const json_t *object, const char *key, bool *value);
/// From "colour" or "color". It leaves the value in the object as "colour".
bool read_colour(mlqd_context *context, json_t *object, uint32_t *colour);
/// One visible ASCII character, from "glyph".
bool read_glyph(mlqd_context *context, const json_t *object, char *glyph);
/// Fails unless the key is there and holds a list of such a length.
bool check_list(mlqd_context *context, const json_t *object, const char *key, int fewest, int most);
/// Checks a list as above and reads each entry. An error names the entry.
bool read_each(mlqd_context *context, const json_t *object, const char *key, int fewest, int most,
               bool (*read)(void *user, mlqd_context *context, json_t *entry), void *user);
/// Letters, digits, '_' and '-', so that it is safe in a command, a table and a file's name.
bool read_name(mlqd_context *context, const json_t *object, char *name, size_t capacity);
