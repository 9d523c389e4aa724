#include "server/library.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

enum { APPLICATION_ID = 0x6D6C7164, BUSY_MILLISECONDS = 5000 }; // "mlqd"

// Entry i takes a library from schema version i to i + 1. A released entry never changes.
//
// A rating shares four points between two levels, for challenge and again for design. A level's
// figure is its share of all the points at stake, after one even rating to start from.
static const char *const migrations[] = {
    "CREATE TABLE domains (id INTEGER PRIMARY KEY, definition TEXT NOT NULL UNIQUE);\n"
    "CREATE TABLE levels (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  domain INTEGER NOT NULL REFERENCES domains,\n"
    "  level TEXT NOT NULL,\n"
    "  solution TEXT,\n"
    "  cell INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  author TEXT NOT NULL,\n"
    "  origin TEXT NOT NULL,\n"
    "  created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),\n"
    "  votes INTEGER NOT NULL DEFAULT 0,\n"
    "  challenge_lead INTEGER NOT NULL DEFAULT 0,\n"
    "  design_lead INTEGER NOT NULL DEFAULT 0,\n"
    "  challenge REAL AS (0.5 + challenge_lead / (4.0 * (votes + 1))),\n"
    "  design REAL AS (0.5 + design_lead / (4.0 * (votes + 1))),\n"
    "  score REAL AS (0.5 + (challenge_lead + design_lead) / (8.0 * (votes + 1))),\n"
    "  UNIQUE (domain, level));\n"
    "CREATE INDEX levels_by_cell ON levels (domain, cell, score DESC);\n"
    "CREATE INDEX levels_by_author ON levels (author);\n"
    "CREATE TABLE ratings (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  a INTEGER NOT NULL REFERENCES levels ON DELETE CASCADE,\n"
    "  b INTEGER NOT NULL REFERENCES levels ON DELETE CASCADE,\n"
    "  challenge INTEGER NOT NULL,\n"
    "  design INTEGER NOT NULL);\n"
    "CREATE INDEX ratings_by_a ON ratings (a, b);\n"
    "CREATE INDEX ratings_by_b ON ratings (b, a);\n"
    "CREATE TRIGGER count_rating AFTER INSERT ON ratings BEGIN\n"
    "  UPDATE levels SET votes = votes + 1,\n"
    "    challenge_lead = challenge_lead + iif(id = new.b, 1, -1) * new.challenge,\n"
    "    design_lead = design_lead + iif(id = new.b, 1, -1) * new.design\n"
    "  WHERE id IN (new.a, new.b); END;\n"
    "CREATE TRIGGER uncount_rating AFTER DELETE ON ratings BEGIN\n"
    "  UPDATE levels SET votes = votes - 1,\n"
    "    challenge_lead = challenge_lead - iif(id = old.b, 1, -1) * old.challenge,\n"
    "    design_lead = design_lead - iif(id = old.b, 1, -1) * old.design\n"
    "  WHERE id IN (old.a, old.b); END;"};

static const char entries_view[] =
    "CREATE TEMP VIEW entries AS SELECT levels.*, definition, levels.id = ("
    "  SELECT id FROM levels AS rival WHERE rival.domain = levels.domain AND rival.cell = "
    "levels.cell"
    "  ORDER BY score DESC, id LIMIT 1) AS is_elite"
    " FROM levels JOIN domains ON domains.id = domain";

// SQLite's own lower() knows only ASCII.
static void fold_case(sqlite3_context *call, int count, sqlite3_value **arguments) {
    (void)count;
    const library *library = sqlite3_user_data(call);
    const char *text = (const char *)sqlite3_value_text(arguments[0]);
    size_t left = text ? strlen(text) : 0;
    sqlite3_str *folded = sqlite3_str_new(NULL);
    locale_t usual = uselocale(library->unicode);
    mbstate_t state = {0};
    while (left > 0) {
        wchar_t letter = 0;
        char bytes[MB_LEN_MAX];
        size_t taken = mbrtowc(&letter, text, left, &state);
        size_t made = taken <= left ? wcrtomb(bytes, (wchar_t)towlower(letter), &state) : SIZE_MAX;
        bool is_known = made != SIZE_MAX;
        sqlite3_str_append(folded, is_known ? bytes : text, is_known ? (int)made : 1);
        text += is_known ? taken : 1;
        left -= is_known ? taken : 1;
    }
    uselocale(usual);
    sqlite3_result_text(call, sqlite3_str_finish(folded), -1, sqlite3_free);
}

static bool fail(const library *library, mlqd_context *context) {
    return FAIL_WITH(context, MLQD_SYSTEM_ERROR, "%s: %s", library->path,
                     sqlite3_errmsg(library->database));
}

static bool run_script(const library *library, mlqd_context *context, const char *script) {
    return sqlite3_exec(library->database, script, NULL, NULL, NULL) == SQLITE_OK ||
           fail(library, context);
}

static bool bind(sqlite3_stmt *statement, int index, const json_t *value) {
    return SQLITE_OK ==
           (json_is_string(value)
                ? sqlite3_bind_text(statement, index, json_string_value(value), -1, NULL)
            : json_is_number(value) || json_is_boolean(value)
                ? sqlite3_bind_int64(statement, index,
                                     json_is_true(value) + (int64_t)json_number_value(value))
                : SQLITE_OK);
}

static json_t *read_row(sqlite3_stmt *statement) {
    json_t *row = json_object();
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        int type = sqlite3_column_type(statement, i);
        json_object_set_new(
            row, sqlite3_column_name(statement, i),
            type == SQLITE_INTEGER ? json_integer(sqlite3_column_int64(statement, i))
            : type == SQLITE_FLOAT ? json_real(sqlite3_column_double(statement, i))
            : type == SQLITE_TEXT  ? json_string((const char *)sqlite3_column_text(statement, i))
                                   : json_null());
    }
    return row;
}

json_t *library_query(library *library, mlqd_context *context, const char *statement,
                      json_t *values) {
    json_t *rows = json_array();
    sqlite3_stmt *prepared = NULL;
    pthread_mutex_lock(&library->lock);
    bool ok = sqlite3_prepare_v2(library->database, statement, -1, &prepared, NULL) == SQLITE_OK;
    for (int i = 1; ok && i <= sqlite3_bind_parameter_count(prepared); i++) {
        ok = bind(prepared, i,
                  json_object_get(values, sqlite3_bind_parameter_name(prepared, i) + 1));
    }
    int status = SQLITE_ERROR;
    while (ok && (status = sqlite3_step(prepared)) == SQLITE_ROW) {
        json_array_append_new(rows, read_row(prepared));
    }
    ok = status == SQLITE_DONE || fail(library, context);
    sqlite3_finalize(prepared);
    pthread_mutex_unlock(&library->lock);
    json_decref(values);
    return keep_json_if(ok, rows);
}

static bool read_version(library *library, mlqd_context *context, size_t *version) {
    json_t *rows = library_query(library, context,
                                 "SELECT *, (SELECT count(*) FROM sqlite_master) AS objects"
                                 " FROM pragma_application_id, pragma_user_version",
                                 NULL);
    const json_t *row = json_array_get(rows, 0);
    double stated = number_in(row, "user_version");
    bool is_ours = number_in(row, "application_id") == APPLICATION_ID && stated >= 1;
    bool ok = rows && (is_ours || number_in(row, "objects") == 0 ||
                       FAIL_WITH(context, MLQD_BAD_INPUT,
                                 "%s: this database is not a library of mlqd's", library->path));
    *version = is_ours ? (size_t)stated : 0;
    json_decref(rows);
    return ok &&
           (*version <= COUNT_OF(migrations) ||
            FAIL_WITH(context, MLQD_BAD_INPUT,
                      "%s: schema version %zu is newer than this mlqd reads (%zu); upgrade mlqd",
                      library->path, *version, COUNT_OF(migrations)));
}

// Another server may be doing the same, so the version is read again under the lock.
static bool migrate(library *library, mlqd_context *context) {
    size_t version = 0;
    bool ok =
        run_script(library, context, "BEGIN IMMEDIATE") && read_version(library, context, &version);
    for (; ok && version < COUNT_OF(migrations); version++) {
        ok = run_script(library, context, migrations[version]);
    }
    char ending[96];
    snprintf(ending, sizeof ending, "PRAGMA application_id = %d; PRAGMA user_version = %zu; COMMIT",
             APPLICATION_ID, version);
    return ok && run_script(library, context, ending);
}

static bool connect_to(library *library, mlqd_context *context, const char *file) {
    return (sqlite3_open(file, &library->database) == SQLITE_OK &&
            sqlite3_busy_timeout(library->database, BUSY_MILLISECONDS) == SQLITE_OK &&
            sqlite3_create_function(library->database, "fold", 1,
                                    SQLITE_UTF8 | SQLITE_DETERMINISTIC, library, fold_case, NULL,
                                    NULL) == SQLITE_OK) ||
           fail(library, context);
}

// The library keeps SQLite's rollback journal, so that it is one file that can be copied. A
// relative path gets "./" in front, since SQLite takes some bare names for a database in memory.
bool library_open(library *library, mlqd_context *context, const char *path) {
    *library = (struct library){PTHREAD_MUTEX_INITIALIZER, .path = path,
                                .unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL)};
    char *file = format_text(context, "%s%s", *path == '/' ? "" : "./", path);
    size_t version = 0;
    bool ok =
        file && connect_to(library, context, file) &&
        run_script(library, context, "PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON") &&
        read_version(library, context, &version) &&
        (version == COUNT_OF(migrations) || migrate(library, context)) &&
        run_script(library, context, entries_view);
    free(file);
    return ok;
}

void library_close(library *library) {
    sqlite3_close(library->database);
    if (library->unicode) {
        freelocale(library->unicode);
    }
}
