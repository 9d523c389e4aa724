// Small conveniences over Jansson.
#pragma once

#include "base/context.h"

#include <jansson.h>

enum { JSON_STYLE = JSON_REAL_PRECISION(15) };

/// Null unless the value is finite.
json_t *json_figure(double value);

/// NaN, or an empty text, where the object has no such member.
double number_in(const json_t *object, const char *key);
const char *text_in(const json_t *object, const char *key);

/// A list of the lines, each of which ends in a newline.
json_t *json_lines(const char *text);

/// Whether it starts as an object does.
bool is_json_text(const char *text);

bool save_json(mlqd_context *context, const char *path, const json_t *value);

/// The text also ends in a NUL, and may start with a byte-order mark. An error starts with `path`.
bool parse_json_object(mlqd_context *context, const char *path, const char *text, size_t size,
                       json_t **object);

/// Reads an object of up to a megabyte. A missing file gives NULL and is no error.
bool load_json(mlqd_context *context, const char *path, json_t **object);
