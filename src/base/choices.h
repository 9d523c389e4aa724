// Sets of names from which a user chooses, and the error that lists them.
#pragma once

#include "base/context.h"

enum { CHOICES_CAPACITY = MESSAGE_CAPACITY * 3 / 4 };

/// Appends a name to a list that is joined by ", ". What does not fit is cut off.
void add_choice(char list[CHOICES_CAPACITY], const char *name);

/// Returns the index of `name` in a table whose `count` entries are `stride` bytes apart and each
/// start with a name. If none matches, it returns -1, with an error about an unknown `what`.
int find_choice(mlqd_context *context, const char *what, const char *name, const void *table,
                size_t count, size_t stride);

/// Calls find_choice on a whole array.
#define FIND_CHOICE(context, what, name, array)                                                    \
    find_choice(context, what, name, array, sizeof(array) / sizeof *(array), sizeof *(array))
