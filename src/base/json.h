// Small conveniences over Jansson.
#pragma once

#include "base/context.h"

#include <jansson.h>

enum { JSON_STYLE = JSON_REAL_PRECISION(15) };

/// Returns a JSON number, or JSON null for NaN and infinity, which JSON cannot hold.
json_t *json_figure(double value);

/// Returns the value if `ok`, and otherwise frees it and returns NULL.
json_t *keep_json_if(bool ok, json_t *value);

/// These return a member's value, or NaN, 0 and "" if the object has no member of that type.
double number_in(const json_t *object, const char *key);
json_int_t integer_in(const json_t *object, const char *key);
const char *text_in(const json_t *object, const char *key);

/// Splits a text in which every line ends in a newline into a list of strings.
json_t *json_lines(const char *text);

/// Returns whether the text starts as a JSON object does.
bool is_json_text(const char *text);

bool save_json(mlqd_context *context, const char *path, const json_t *value);

/// Parses `size` bytes, which a NUL must follow and a byte-order mark may lead. An error's message
/// starts with `path`.
bool parse_json_object(mlqd_context *context, const char *path, const char *text, size_t size,
                       json_t **object);
