// The names by which requests refer to domains, models and archives.
#pragma once

#include <stdbool.h>

enum { ID_CAPACITY = 80 };

typedef bool id_is_taken_fn(const void *user, const char *id);

/// From a name or a file's, in letters, digits, '_' and '-', with a number if that is taken.
void make_id(char id[ID_CAPACITY], const char *name, id_is_taken_fn *is_taken, const void *user);
