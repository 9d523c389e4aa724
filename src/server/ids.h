// The names by which requests refer to domains, models and archives.
#pragma once

#include <stdbool.h>

enum { ID_CAPACITY = 80 };

typedef bool id_is_taken_fn(const void *user, const char *id);

/// Makes an id of letters, digits, '_' and '-' from a name or a path, and numbers it if it is
/// taken.
void make_id(char id[ID_CAPACITY], const char *name, id_is_taken_fn *is_taken, const void *user);
