// Reads the "constraints" and "features" of a definition, each entry as a `measure`. An entry with
// no "name" gets one made of its tiles and its kind of measure, such as wall_ratio.
#include "domain/tiles/tiles.h"

#include "base/choices.h"
#include "base/json.h"
#include "base/numbers.h"

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const measure_keys[MEASURE_KINDS] = {
    [MEASURE_COUNT] = "count",         [MEASURE_RATIO] = "ratio",
    [MEASURE_SYMMETRY] = "symmetry",   [MEASURE_REGIONS] = "regions",
    [MEASURE_CONNECTED] = "connected", [MEASURE_DIAMETER] = "diameter",
    [MEASURE_DISTANCE] = "distance"};
static const char *const axis_names[] = {[MIRROR_LEFT_RIGHT] = "horizontal",
                                         [MIRROR_TOP_BOTTOM] = "vertical",
                                         [MIRROR_DIAGONAL] = "diagonal",
                                         [MIRROR_ANTIDIAGONAL] = "antidiagonal"};

typedef struct measure_reader {
    const tiles_domain *tiles;
    mlqd_context *context;
    json_t *entry;
    measure *measure;
} measure_reader;

static void extend_name(measure *measure, const char *word) {
    size_t used = strlen(measure->name);
    snprintf(measure->name + used, sizeof measure->name - used, "%s%s", used ? "_" : "", word);
}

// Returns the kind of tile that the value names, or -1 with an error that lists the choices.
static int find_kind(const measure_reader *reader, const json_t *value) {
    return find_choice(reader->context, "tile", json_string_value(value),
                       &reader->tiles->kinds[0].name, reader->tiles->base.tile_kind_count,
                       sizeof(tile_kind));
}

// Adds to *kinds those that the value names: one tile, a list of tiles, or "passable". With
// `named`, it also adds their names to the measure's.
static bool read_kinds(const measure_reader *reader, const json_t *value, bool named,
                       kind_set *kinds) {
    if (json_is_string(value) && strcmp(json_string_value(value), "passable") == 0) {
        *kinds = reader->tiles->passable;
        if (named && counts_tiles(reader->measure)) {
            extend_name(reader->measure, "passable");
        }
        return true;
    }
    for (size_t i = 0; i < max_size(1, json_array_size(value)); i++) {
        int kind = find_kind(reader, json_is_array(value) ? json_array_get(value, i) : value);
        if (kind < 0) {
            return false;
        }
        *kinds |= only_kind(kind);
        if (named) {
            extend_name(reader->measure, reader->tiles->kind_names[kind]);
        }
    }
    return true;
}

static bool read_axis(const measure_reader *reader) {
    const mlqd_domain *base = &reader->tiles->base;
    static_assert(MIRROR_LEFT_RIGHT < MIRROR_DIAGONAL && MIRROR_TOP_BOTTOM < MIRROR_DIAGONAL &&
                      MIRROR_DIAGONAL == 2,
                  "the two mirrors that suit any grid come first");
    size_t choices = base->width == base->height ? COUNT_OF(axis_names) : MIRROR_DIAGONAL;
    for (size_t axis = 0; axis < choices; axis++) {
        if (strcmp(text_in(reader->entry, "symmetry"), axis_names[axis]) == 0) {
            reader->measure->axis = (mirror)axis;
            extend_name(reader->measure, axis_names[axis]);
            return true;
        }
    }
    return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                     "a symmetry is horizontal or vertical, or in a square level diagonal or "
                     "antidiagonal");
}

static bool read_route(const measure_reader *reader, const json_t *stops) {
    measure *route = reader->measure;
    if (json_array_size(stops) < 2 || json_array_size(stops) > MAX_STOPS) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                         "a distance needs a list of 2 to %d tiles", MAX_STOPS);
    }
    for (size_t i = 0; i < json_array_size(stops); i++) {
        int kind = find_kind(reader, json_array_get(stops, i));
        if (kind < 0) {
            return false;
        }
        if (i > 0 && kind == route->stops[i - 1]) {
            return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                             "the distance from a kind of tile to itself is always 0");
        }
        route->stops[route->stop_count++] = (uint8_t)kind;
        extend_name(route, reader->tiles->kind_names[kind]);
    }
    kind_set avoided = 0;
    const json_t *avoid = json_object_get(reader->entry, "avoid");
    bool ok = !avoid || read_kinds(reader, avoid, false, &avoided);
    route->walkable = reader->tiles->passable & ~avoided;
    return ok;
}

static bool read_subject(const measure_reader *reader, const json_t *value) {
    measure *measure = reader->measure;
    if (measure->kind == MEASURE_SYMMETRY || measure->kind == MEASURE_DISTANCE) {
        return measure->kind == MEASURE_SYMMETRY ? read_axis(reader) : read_route(reader, value);
    }
    if (!read_kinds(reader, value, true, &measure->subject)) {
        return false;
    }
    measure->walkable =
        measure->kind == MEASURE_CONNECTED ? reader->tiles->passable : measure->subject;
    return !(measure->subject & ~measure->walkable) ||
           FAIL_WITH(reader->context, MLQD_BAD_OPTION, "only passable tiles can be connected");
}

// A ratio's and a symmetry's bounds are shares of the level, and become numbers of tiles.
static bool read_bound(const measure_reader *reader, const char *key, int *bound) {
    const json_t *given = json_object_get(reader->entry, key);
    measure_kind kind = reader->measure->kind;
    if (!given || (kind != MEASURE_RATIO && kind != MEASURE_SYMMETRY)) {
        return read_whole(reader->context, reader->entry, key, 0, MAX_GRID_TILES * MAX_STOPS,
                          bound);
    }
    double share = number_in(reader->entry, key);
    if (!(share >= 0 && share <= 1)) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION, "\"%s\" must be a share from 0 to 1",
                         key);
    }
    double count = share * (double)reader->tiles->base.genome_size;
    *bound = (int)(bound == &reader->measure->least ? ceil(count - 1e-9) : floor(count + 1e-9));
    return true;
}

static bool read_bounds(const measure_reader *reader) {
    measure *measure = reader->measure;
    bool bounded = json_object_get(reader->entry, "min") || json_object_get(reader->entry, "max");
    measure->most = measure->kind == MEASURE_CONNECTED ? 1 : INT_MAX;
    if (measure->kind != MEASURE_CONNECTED && !bounded) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION, "it needs \"min\", \"max\" or both");
    }
    return read_bound(reader, "min", &measure->least) &&
           read_bound(reader, "max", &measure->most) &&
           (measure->least <= measure->most ||
            FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                      "no level lies between \"min\" and \"max\""));
}

static bool read_measure(const measure_reader *reader, bool is_constraint) {
    measure *measure = reader->measure;
    while (measure->kind < MEASURE_KINDS &&
           !json_object_get(reader->entry, measure_keys[measure->kind])) {
        measure->kind++;
    }
    if (measure->kind == MEASURE_KINDS || (measure->kind == MEASURE_CONNECTED && !is_constraint)) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                         "it must be an object with one of: count, ratio, symmetry, regions, "
                         "%sdiameter, distance",
                         is_constraint ? "connected, " : "");
    }
    const char *key = measure_keys[measure->kind];
    char known[64];
    snprintf(known, sizeof known, "%s, name%s%s", key,
             is_constraint && measure->kind != MEASURE_CONNECTED ? ", min, max" : "",
             measure->kind == MEASURE_DISTANCE ? ", avoid" : "");
    if (!check_keys(reader->context, reader->entry, known) ||
        !read_subject(reader, json_object_get(reader->entry, key))) {
        return false;
    }
    extend_name(measure, measure->kind == MEASURE_CONNECTED                 ? "regions"
                         : measure->kind == MEASURE_COUNT && !is_constraint ? "ratio"
                                                                            : key);
    return (!json_object_get(reader->entry, "name") ||
            read_name(reader->context, reader->entry, measure->name, sizeof measure->name)) &&
           (!is_constraint || read_bounds(reader));
}

static json_t *default_features(const tiles_domain *tiles) {
    json_t *list = json_pack("[{ss} {ss}]", "symmetry", "horizontal", "symmetry", "vertical");
    int kinds = tiles->base.tile_kind_count;
    if (count_bits(tiles->passable) < kinds) {
        json_array_append_new(list, json_pack("{ss}", "regions", "passable"));
        json_array_append_new(list, json_pack("{ss}", "diameter", "passable"));
    }
    for (int kind = 0; kind < kinds && json_array_size(list) < MLQD_MAX_FEATURES; kind++) {
        json_array_insert_new(list, kind, json_pack("{ss}", "ratio", tiles->kind_names[kind]));
    }
    return list;
}

static bool read_constraint(void *user, mlqd_context *context, json_t *entry) {
    tiles_domain *tiles = user;
    measure *constraint = &tiles->constraints[tiles->constraint_count++];
    return read_measure(&(measure_reader){tiles, context, entry, constraint}, true);
}

static bool read_feature(void *user, mlqd_context *context, json_t *entry) {
    tiles_domain *tiles = user;
    int index = tiles->base.feature_count++;
    measure *feature = &tiles->features[index];
    tiles->feature_names[index] = feature->name;
    bool ok = read_measure(&(measure_reader){tiles, context, entry, feature}, false);
    tiles->base.feature_units[index] = tiles_unit(&tiles->base, feature);
    for (int other = 0; ok && other < index; other++) {
        ok = strcmp(feature->name, tiles->feature_names[other]) != 0 ||
             FAIL_WITH(context, MLQD_BAD_OPTION,
                       "features[%d] is called %s too; give one of them a \"name\"", other,
                       feature->name);
    }
    return ok;
}

bool read_measures(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    json_object_update_missing_new(
        definition, json_pack("{s[] so}", "constraints", "features", default_features(tiles)));
    tiles->base.feature_names = tiles->feature_names;
    return read_each(context, definition, "constraints", 0, MAX_CONSTRAINTS, read_constraint,
                     tiles) &&
           read_each(context, definition, "features", 1, MLQD_MAX_FEATURES, read_feature, tiles);
}
