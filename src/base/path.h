// Questions about paths. None of them sets an error: a path that cannot be examined gives false.
#pragma once

#include <stdbool.h>

/// Compares without regard to letter case. `extension` includes the dot.
bool has_extension(const char *path, const char *extension);
/// Returns whether the path ends in .png or .svg.
bool is_picture_path(const char *path);
bool path_exists(const char *path);
bool is_folder(const char *path);
/// Returns whether both paths exist and lead to one file, even through links.
bool is_same_file(const char *path, const char *other);
