// Saving, finding and rating levels.
#include "api/library_cells.h"
#include "base/memory.h"
#include "server/cards.h"
#include "server/submission.h"

#include <limits.h>
#include <stdlib.h>

enum { USUAL_LISTED = 24, MOST_LISTED = 100, STRONGEST_PREFERENCE = 2 };

#define SELECT_ENTRIES                                                                             \
    "SELECT id, definition, name, author, origin, created, level, solution, cell, is_elite,"       \
    " votes, challenge, design, score FROM entries"

// A filter whose value is NULL lets every row pass.
#define FILTERS                                                                                    \
    " WHERE coalesce(definition = :definition, 1) AND coalesce(author = :author, 1)"               \
    " AND coalesce(cell = :cell, 1) AND iif(:elites, is_elite, 1) AND (:search IS NULL"            \
    " OR instr(fold(name), fold(:search)) OR instr(fold(author), fold(:search)))"

#define PAGE " LIMIT :count OFFSET :offset"

static json_t *query(call *call, const char *statement, json_t *values) {
    return library_query(&call->workbench->library, call->context, statement, values);
}

// Returns the query's first row, or NULL with no error if it gave none.
static json_t *first_row(call *call, const char *statement, json_t *values) {
    json_t *rows = query(call, statement, values);
    json_t *row = json_incref(json_array_get(rows, 0));
    json_decref(rows);
    return row;
}

static bool has_failed(const call *call) {
    return call->context->status != MLQD_OK;
}

// Refuses a request whose query gave no row, unless the query itself failed and left its error.
static bool refuse_absent(call *call) {
    return !has_failed(call) && REFUSE(call, HTTP_NOT_FOUND, "the library has no such level");
}

// Turns a row into the entry that an answer gives.
static bool present(call *call, json_t *entry) {
    const known_domain *home =
        domain_defined_as(&call->workbench->catalog, text_in(entry, "definition"));
    json_t *value = json_loads(text_in(entry, "level"), 0, NULL);
    owned_level level = {0};
    bool ok = (home || REFUSE(call, HTTP_CONFLICT,
                              "another server saved this level's domain; restart this one")) &&
              level_from_json(call->context, home->domain, value, "a stored level", &level) &&
              add_picture(call, entry, level.domain, level.genome);
    if (ok) {
        json_object_del(entry, "definition");
        json_object_update_new(
            entry, json_pack("{ss sO so sb}", "domain", home->id, "level", value, "cell",
                             describe_cell(home->domain, (int)number_in(entry, "cell")), "is_elite",
                             number_in(entry, "is_elite") == 1));
    }
    owned_level_close(&level);
    json_decref(value);
    return ok;
}

static json_t *find_entry(call *call, json_int_t id) {
    json_t *entry = first_row(call, SELECT_ENTRIES " WHERE id = :id", json_pack("{sI}", "id", id));
    return keep_json_if(entry ? present(call, entry) : refuse_absent(call), entry);
}

static json_int_t id_of(const json_t *row) {
    return json_integer_value(json_object_get(row, "id"));
}

// Returns the number in the path, or 0, which no level has, if it is no number.
static json_int_t id_in_path(const call *call) {
    char *end = NULL;
    long id = strtol(call->id, &end, 10);
    return *end || id > INT_MAX ? 0 : id;
}

static json_t *get_level(call *call) {
    return find_entry(call, id_in_path(call));
}

static json_t *delete_level(call *call) {
    json_t *row = first_row(call, "DELETE FROM levels WHERE id = :id RETURNING id",
                            json_pack("{sI}", "id", id_in_path(call)));
    return keep_json_if(row || refuse_absent(call), row);
}

static json_t *refuse_repeat(call *call, json_t *values) {
    json_t *twin = first_row(
        call, "SELECT id, name FROM entries WHERE definition = :definition AND level = :level",
        values);
    bool ok =
        REFUSE(call, HTTP_CONFLICT, "the library has this level already, as number %lld, \"%s\"",
               id_of(twin), text_in(twin, "name"));
    return keep_json_if(ok, twin);
}

static json_t *save_level(call *call) {
    json_t *values = read_flag(call->context, call->input, "pictures", &(bool){0})
                         ? read_submission(call)
                         : NULL;
    if (!values) {
        return NULL;
    }
    json_decref(query(call, "INSERT OR IGNORE INTO domains (definition) VALUES (:definition)",
                      json_incref(values)));
    json_t *saved =
        has_failed(call)
            ? NULL
            : first_row(call,
                        "INSERT INTO levels (domain, level, solution, cell, name, author, origin)"
                        " SELECT id, :level, :solution, :cell, :name, :author, :origin FROM domains"
                        " WHERE definition = :definition AND NOT EXISTS (SELECT 1 FROM levels"
                        " WHERE domain = domains.id AND level = :level) RETURNING id",
                        json_incref(values));
    json_t *entry = saved              ? find_entry(call, id_of(saved))
                    : has_failed(call) ? NULL
                                       : refuse_repeat(call, json_incref(values));
    json_decref(saved);
    json_decref(values);
    return entry;
}

static json_t *read_filters(call *call) {
    mlqd_context *context = call->context;
    bool names_domain = json_object_get(call->input, "domain") != NULL;
    const known_domain *home = names_domain ? input_domain(call, NULL) : NULL;
    const char *search = NULL;
    const char *author = NULL;
    int cell = -1;
    int count = USUAL_LISTED;
    int offset = 0;
    bool elites = false;
    bool ok = (!names_domain || home) && input_text(call, "search", &search) &&
              input_text(call, "author", &author) &&
              read_whole(context, call->input, "cell", 0, INT_MAX, &cell) &&
              read_whole(context, call->input, "count", 0, MOST_LISTED, &count) &&
              read_whole(context, call->input, "offset", 0, INT_MAX, &offset) &&
              read_flag(context, call->input, "elites", &elites);
    return ok ? json_pack("{ss? ss? ss? so? sb si si}", "definition",
                          home ? mlqd_domain_definition(home->domain) : NULL, "search",
                          search && *search ? search : NULL, "author", author, "cell",
                          cell < 0 ? NULL : json_integer(cell), "elites", elites, "count", count,
                          "offset", offset)
              : NULL;
}

static json_t *list_levels(call *call) {
    const char *order = "new";
    json_t *filters = input_choice(call, "order", "new, top", &order) ? read_filters(call) : NULL;
    json_t *answer =
        filters ? first_row(call,
                            "SELECT count(*) AS total, count(DISTINCT domain || ' ' || cell)"
                            " AS cells FROM entries" FILTERS,
                            json_incref(filters))
                : NULL;
    json_t *entries =
        answer ? query(call,
                       *order == 'n' ? SELECT_ENTRIES FILTERS " ORDER BY id DESC" PAGE
                                     : SELECT_ENTRIES FILTERS " ORDER BY score DESC, id" PAGE,
                       json_incref(filters))
               : NULL;
    bool ok = json_object_set_new(answer, "levels", entries) == 0;
    for (size_t i = 0; ok && i < json_array_size(entries); i++) {
        ok = present(call, json_array_get(entries, i));
    }
    json_decref(filters);
    return keep_json_if(ok, answer);
}

static json_t *list_unmade_cells(call *call) {
    const known_domain *home = input_domain(call, NULL);
    int count = USUAL_LISTED;
    if (!home || !read_whole(call->context, call->input, "count", 0, MOST_LISTED, &count)) {
        return NULL;
    }
    int cells = library_cell_count(home->domain);
    bool *made = allocate(call->context, cells, sizeof *made);
    json_t *rows = made ? query(call,
                                "SELECT DISTINCT cell FROM entries WHERE definition = :definition"
                                " AND cell BETWEEN 0 AND :last",
                                json_pack("{ss si}", "definition",
                                          mlqd_domain_definition(home->domain), "last", cells - 1))
                        : NULL;
    for (size_t i = 0; made && i < json_array_size(rows); i++) {
        made[(int)number_in(json_array_get(rows, i), "cell")] = true;
    }
    json_t *answer =
        rows ? json_pack("{si si so}", "cells", cells, "made", (int)json_array_size(rows), "unmade",
                         list_unmade(call->context, home->domain, made, count))
             : NULL;
    json_decref(rows);
    free(made);
    return answer;
}

// The level with the fewest ratings meets one that it has met least, from its own cell if it can.
static json_t *pick_pair(call *call) {
    const known_domain *home = input_domain(call, NULL);
    json_t *rows =
        home ? query(call,
                     "WITH a AS MATERIALIZED (SELECT id, domain, cell FROM entries"
                     "  WHERE definition = :definition ORDER BY votes, random() LIMIT 1),"
                     " b AS MATERIALIZED (SELECT b.id FROM a JOIN levels AS b"
                     "  ON b.domain = a.domain AND b.id != a.id"
                     "  ORDER BY (SELECT count(*) FROM ratings AS r WHERE r.a = a.id AND r.b = b.id"
                     "   OR r.a = b.id AND r.b = a.id), b.cell != a.cell,"
                     "  random() LIMIT 1) " SELECT_ENTRIES
                     " WHERE id IN (SELECT a.id FROM a, b UNION SELECT id FROM b)"
                     " ORDER BY random()",
                     json_pack("{ss}", "definition", mlqd_domain_definition(home->domain)))
             : NULL;
    bool ok = rows != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        ok = present(call, json_array_get(rows, i));
    }
    return keep_json_if(ok, json_pack("{so}", "levels", rows));
}

static json_t *rate(call *call) {
    const char *const keys[] = {"a", "b", "challenge", "design"};
    for (int i = 0; i < 4; i++) {
        if (!require(call, keys[i]) ||
            !read_whole(call->context, call->input, keys[i], i < 2 ? 1 : -STRONGEST_PREFERENCE,
                        i < 2 ? INT_MAX : STRONGEST_PREFERENCE, &(int){0})) {
            return NULL;
        }
    }
    json_t *rating =
        first_row(call,
                  "INSERT INTO ratings (a, b, challenge, design)"
                  " SELECT a.id, b.id, :challenge, :design FROM levels AS a JOIN levels AS b"
                  " USING (domain) WHERE a.id = :a AND b.id = :b AND :a != :b RETURNING id",
                  json_incref(call->input));
    return keep_json_if(
        rating ||
            (!has_failed(call) && REFUSE(call, HTTP_UNPROCESSABLE,
                                         "\"a\" and \"b\" must be two saved levels of one domain")),
        rating);
}

const route library_routes[] = {
    {"GET", "levels", "domain, order, search, author, cell, elites, count, offset, pictures",
     list_levels},
    {"POST", "levels", "domain, level, name, author, origin, solution, pictures", save_level},
    {"GET", "levels/*", "pictures", get_level},
    {"DELETE", "levels/*", "", delete_level},
    {"GET", "unmade", "domain, count", list_unmade_cells, true},
    {"GET", "pair", "domain, pictures", pick_pair},
    {"POST", "ratings", "a, b, challenge, design", rate},
    {0}};
