// Single levels on their way in and out of requests: reading, judging and writing them.
#pragma once

#include "base/json.h"

/// A level with its own copy of its domain, since its size may be its own.
typedef struct owned_level {
    mlqd_domain *domain;
    uint8_t *genome;
    json_t *entry; ///< What else its JSON said of it, if it came in its domain's own form; or NULL.
} owned_level;

/// The functions that fill in an owned_level leave it safe to close, even if they fail.
void owned_level_close(owned_level *level);

/// Copies a level. `entry` may be NULL.
bool own_level(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome,
               const json_t *entry, owned_level *level);

/// Reads a level as it would stand in a .json file. An error starts with `place`.
bool level_from_json(mlqd_context *context, const mlqd_domain *domain, json_t *value,
                     const char *place, owned_level *level);
/// Acts as level_from_json, but the level may have any size.
bool any_size_from_json(mlqd_context *context, const mlqd_domain *domain, json_t *value,
                        owned_level *level);
/// Reads a template or a level to vary, in which '?' is a free tile. It reads the JSON value, or
/// the file at `place` if the value is NULL.
bool read_template(mlqd_context *context, const mlqd_domain *domain, json_t *value,
                   const char *place, owned_level *level);
/// Reads the first level of a file, in the context's domain.
bool read_first_level(mlqd_context *context, const char *path, owned_level *level);

/// Writes levels with their entries, in the format of the path's extension.
bool write_owned_levels(mlqd_context *context, const char *path, const owned_level *levels,
                        int count);

/// Writes the name of the picture of tiles that is written beside a map for Tiled.
void name_tileset(const mlqd_domain *domain, char *name, size_t capacity);

/// Fails if samples written to `output` would replace `input`, which is their `what`. Either path
/// may be NULL.
bool check_not_overwritten(mlqd_context *context, const char *output, const char *input,
                           const char *what);

/// Acts as mlqd_read_levels, but first reads the whole file to check that every level can be
/// judged.
bool read_levels_to_judge(mlqd_context *context, const char *path, const mlqd_domain *domain,
                          mlqd_levels_fn *on_levels, void *user);

/// Returns a level alone: a grid's rows, or else the object that its domain makes of it.
json_t *level_value(const mlqd_domain *domain, const uint8_t *genome);

/// Returns the texts that go with a level, such as its solution, by name; or NULL if it has none.
json_t *level_notes(const mlqd_domain *domain, const uint8_t *genome);

/// Returns "feasible", "feasibility_score", "problems" and "features" for a level that was read or
/// made under the domain.
json_t *verdict_json(const mlqd_domain *domain, const uint8_t *genome);

/// Returns the [column, row] of each step of the path that solves a level, or NULL if it has none.
json_t *path_json(const mlqd_domain *domain, const uint8_t *genome);

/// Returns, for each of a verdict's first `problems`, the list of the tiles that it is about.
json_t *blame_json(const mlqd_domain *domain, const uint8_t *genome, size_t problems);
