// The levels that people saved, and their ratings, in SQLite.
#pragma once

#include "base/json.h"

#include <locale.h>
#include <pthread.h>

typedef struct library {
    pthread_mutex_t lock;
    struct sqlite3 *database;
    const char *path;
    locale_t unicode; ///< The locale for folding case, or NULL if the system has none.
} library;

/// Opens the file, making or migrating it if need be. It must be closed whether or not it opened.
bool library_open(library *library, mlqd_context *context, const char *path);
void library_close(library *library);

/// Runs one statement, which is on the disk when this returns, and gives its rows as objects.
/// Each :name is bound to that member of `values`, or to NULL. It takes over `values`.
///
/// Beside the tables there is `entries`: each level with its `definition` and `is_elite`. The
/// function fold() takes text to lower case.
json_t *library_query(library *library, mlqd_context *context, const char *statement,
                      json_t *values);
