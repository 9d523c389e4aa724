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
    [MEASURE_DISTANCE] = "distance",   [MEASURE_LOCKED] = "locked",
    [MEASURE_STYLE] = "style",         [MEASURE_LIKENESS] = "likeness"};
static const char *const edge_names[] = {"@left", "@right", "@top", "@bottom"};
static const char *const axis_names[] = {[MIRROR_LEFT_RIGHT] = "horizontal",
                                         [MIRROR_TOP_BOTTOM] = "vertical",
                                         [MIRROR_DIAGONAL] = "diagonal",
                                         [MIRROR_ANTIDIAGONAL] = "antidiagonal"};

static_assert(RIGHT_EDGE == LEFT_EDGE + 1 && TOP_EDGE == LEFT_EDGE + 2 &&
                  BOTTOM_EDGE == LEFT_EDGE + 3,
              "the edges are in the order of their names");

// A kind of tile gets a default feature if it makes up this share of the examples.
static const float notable_share = 0.005F;

typedef struct measure_reader {
    const tiles_domain *tiles;
    mlqd_context *context;
    json_t *entry;
    measure *measure;
} measure_reader;

static bool is_yes_or_no(const measure *measure) {
    return measure->kind == MEASURE_CONNECTED || measure->kind == MEASURE_LOCKED;
}

static void extend_name(measure *measure, const char *word) {
    size_t used = strlen(measure->name);
    snprintf(measure->name + used, sizeof measure->name - used, "%s%s", used ? "_" : "", word);
}

// Adds to *kinds those that the value names: one tile, a list of tiles, or "passable". With
// `named`, it also adds their names to the measure's.
static bool read_kinds(const measure_reader *reader, const json_t *value, bool named,
                       kind_set *kinds) {
    if (json_is_string(value) && strcmp(json_string_value(value), "passable") == 0) {
        *kinds = reader->tiles->movement.passable;
        if (named && counts_tiles(reader->measure)) {
            extend_name(reader->measure, "passable");
        }
        return true;
    }
    for (size_t i = 0; i < max_size(1, json_array_size(value)); i++) {
        int kind = find_tile_kind(reader->tiles, reader->context,
                                  json_is_array(value) ? json_array_get(value, i) : value);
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

static bool read_stop(const measure_reader *reader, const json_t *value) {
    route *route = &reader->measure->route;
    const char *name = json_string_value(value);
    const bool is_edge = name && *name == '@';
    int index = is_edge ? FIND_CHOICE(reader->context, "edge", name, edge_names)
                        : find_tile_kind(reader->tiles, reader->context, value);
    if (index < 0) {
        return false;
    }
    int stop = is_edge ? LEFT_EDGE + index : index;
    if (route->stop_count > 0 && stop == route->stops[route->stop_count - 1]) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                         "the distance from %s to itself is always 0",
                         is_edge ? "an edge" : "a kind of tile");
    }
    route->stops[route->stop_count++] = (uint8_t)stop;
    reader->measure->subject |= is_edge ? 0 : only_kind(stop);
    extend_name(reader->measure, name + is_edge);
    return true;
}

// No level has the kinds that its domain lacks. A bitboard of a set with those is made from the few
// kinds outside it.
static kind_set widened(const measure_reader *reader, kind_set kinds) {
    const int count = reader->tiles->base.tile_kind_count;
    return 2 * count_bits(kinds) > count ? kinds | ~(UINT64_MAX >> (MAX_TILE_KINDS - count))
                                         : kinds;
}

static bool read_barring(const measure_reader *reader) {
    const kind_set locks = reader->tiles->movement.locks;
    const json_t *by = json_object_get(reader->entry, "by");
    kind_set *barring = &reader->measure->barring;
    *barring = by ? 0 : locks;
    return !by || (read_kinds(reader, by, false, barring) &&
                   (!(*barring & ~locks) ||
                    FAIL_WITH(reader->context, MLQD_BAD_OPTION, "\"by\" must name locks")));
}

static bool read_route(const measure_reader *reader, const json_t *stops) {
    const size_t count = json_array_size(stops);
    if (reader->measure->kind == MEASURE_LOCKED && (count != 2 || !reader->tiles->movement.locks)) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION, "\"locked\" needs %s",
                         count != 2 ? "a list of two tiles" : "a lock: a tile with \"opened_by\"");
    }
    if (count < 2 || count > MAX_STOPS) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                         "a distance needs a list of 2 to %d tiles", MAX_STOPS);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = read_stop(reader, json_array_get(stops, i));
    }
    kind_set avoided = 0;
    const json_t *avoid = json_object_get(reader->entry, "avoid");
    ok = ok && (!avoid || read_kinds(reader, avoid, false, &avoided));
    reader->measure->route.walkable = widened(reader, reader->tiles->movement.passable & ~avoided);
    return ok && read_barring(reader);
}

static bool read_window_side(const measure_reader *reader) {
    measure *measure = reader->measure;
    const char *key = measure_keys[measure->kind];
    const examples *examples = reader->tiles->examples;
    if (!read_whole(reader->context, reader->entry, key, MIN_STYLE_SIDE, MAX_STYLE_SIDE,
                    &measure->side)) {
        return false;
    }
    measure->whole =
        windows_in(reader->tiles->base.width, reader->tiles->base.height, measure->side);
    return (examples && examples->windows[measure->side].count > 0) ||
           FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                     "\"%s\" needs \"examples\", of at least %dx%d tiles", key, measure->side,
                     measure->side);
}

static bool read_subject(const measure_reader *reader, const json_t *value) {
    measure *measure = reader->measure;
    if (measure->kind == MEASURE_STYLE || measure->kind == MEASURE_LIKENESS) {
        return read_window_side(reader);
    }
    if (measure->kind == MEASURE_SYMMETRY || has_route(measure)) {
        return measure->kind == MEASURE_SYMMETRY ? read_axis(reader) : read_route(reader, value);
    }
    if (!read_kinds(reader, value, true, &measure->subject)) {
        return false;
    }
    measure->walkable =
        widened(reader, measure->kind == MEASURE_CONNECTED ? reader->tiles->movement.passable
                                                           : measure->subject);
    return !(measure->subject & ~measure->walkable) ||
           FAIL_WITH(reader->context, MLQD_BAD_OPTION, "only passable tiles can be connected");
}

// Bounds that are shares become numbers of tiles or windows.
static bool read_bound(const measure_reader *reader, const char *key, int *bound) {
    const json_t *given = json_object_get(reader->entry, key);
    if (!given || !(reader->measure->whole || reader->measure->side)) {
        return read_whole(reader->context, reader->entry, key, 0, MAX_GRID_TILES * MAX_STOPS,
                          bound);
    }
    double share = number_in(reader->entry, key);
    if (!(share >= 0 && share <= 1)) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION, "\"%s\" must be a share from 0 to 1",
                         key);
    }
    double count = share * reader->measure->whole;
    *bound = (int)(bound == &reader->measure->least ? ceil(count - 1e-9) : floor(count + 1e-9));
    return true;
}

static bool read_bounds(const measure_reader *reader) {
    measure *measure = reader->measure;
    bool bounded = json_object_get(reader->entry, "min") || json_object_get(reader->entry, "max");
    measure->most = measure->kind == MEASURE_CONNECTED ? 1 : INT_MAX;
    measure->least = measure->kind == MEASURE_LOCKED              ? LOCKED
                     : measure->kind == MEASURE_STYLE && !bounded ? measure->whole
                                                                  : 0;
    if (!bounded && !is_yes_or_no(measure) && !has_route(measure) &&
        measure->kind != MEASURE_STYLE) {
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
    if (measure->kind == MEASURE_KINDS || (is_yes_or_no(measure) && !is_constraint)) {
        return FAIL_WITH(reader->context, MLQD_BAD_OPTION,
                         "it must be an object with one of: count, ratio, symmetry, regions, "
                         "%sdiameter, distance, %sstyle, likeness",
                         is_constraint ? "connected, " : "", is_constraint ? "locked, " : "");
    }
    const char *key = measure_keys[measure->kind];
    const bool is_share = measure->kind == MEASURE_RATIO || measure->kind == MEASURE_SYMMETRY ||
                          (measure->kind == MEASURE_COUNT && !is_constraint);
    measure->whole = is_share ? (int)reader->tiles->base.genome_size : 0;
    char known[64];
    snprintf(known, sizeof known, "%s, name%s%s", key,
             is_constraint && !is_yes_or_no(measure) ? ", min, max" : "",
             measure->kind == MEASURE_DISTANCE ? ", avoid"
             : measure->kind == MEASURE_LOCKED ? ", by"
                                               : "");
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
    if (count_bits(tiles->movement.passable) < kinds) {
        json_array_append_new(list, json_pack("{ss}", "regions", "passable"));
        json_array_append_new(list, json_pack("{ss}", "diameter", "passable"));
    }
    for (int kind = 0; kind < kinds && json_array_size(list) < MLQD_MAX_FEATURES; kind++) {
        json_array_insert_new(list, kind, json_pack("{ss}", "ratio", tiles->kind_names[kind]));
    }
    return list;
}

// Levels in a style spread around the examples' own ratios and patterns, and in their solution. An
// archive takes the first two as its axes, so only one ratio leads: two would nearly decide each
// other.
static json_t *features_of_style(const tiles_domain *tiles, const json_t *constraints) {
    json_t *list = json_array();
    if (tiles->solution) {
        json_t *entry = json_array_get(constraints, tiles->solution - tiles->constraints);
        json_array_append_new(
            list, json_pack("{sO sO* ss}", "distance",
                            json_object_get(entry, measure_keys[tiles->solution->kind]), "avoid",
                            json_object_get(entry, "avoid"), "name", "solution_length"));
    }
    json_array_append_new(list, json_pack("{si}", "likeness", main_style(tiles)->side));
    for (int kind = 0, ratios = 0;
         kind < tiles->base.tile_kind_count && json_array_size(list) < MLQD_MAX_FEATURES; kind++) {
        if (!has_kind(tiles->markers, kind) && tiles->examples->shares[kind] >= notable_share) {
            json_array_insert_new(list, ratios++ ? json_array_size(list) : 0,
                                  json_pack("{ss}", "ratio", tiles->kind_names[kind]));
        }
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

const measure *main_style(const tiles_domain *tiles) {
    const measure *best = NULL;
    for (const measure *bound = tiles->constraints;
         bound < tiles->constraints + tiles->constraint_count; bound++) {
        if (bound->kind == MEASURE_STYLE &&
            (!best || (bound->least == bound->whole) * MAX_STYLE_SIDE + bound->side >
                          (best->least == best->whole) * MAX_STYLE_SIDE + best->side)) {
            best = bound;
        }
    }
    return best;
}

// The solution is the first distance, or else the first route that must be locked.
static bool find_solution(tiles_domain *tiles, mlqd_context *context) {
    bool asks_connected = false;
    for (const measure *bound = tiles->constraints;
         bound < tiles->constraints + tiles->constraint_count; bound++) {
        asks_connected |= bound->kind == MEASURE_CONNECTED;
        tiles->in_play |= has_route(bound) ? bound->subject : 0;
        tiles->in_play |= bound->kind == MEASURE_LOCKED ? locks_and_keys(&tiles->movement) : 0;
        if (has_route(bound) && (!tiles->solution || (tiles->solution->kind == MEASURE_LOCKED &&
                                                      bound->kind == MEASURE_DISTANCE))) {
            tiles->solution = bound;
        }
    }
    return tiles->solution || !asks_connected || !tiles->movement.has_gravity ||
           FAIL_WITH(
               context, MLQD_BAD_OPTION,
               "with \"jumps\", \"connected\" needs a \"distance\" to say where the body starts");
}

static bool read_constraints(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    json_object_update_missing_new(definition, json_pack("{s[]}", "constraints"));
    if (!read_each(context, definition, "constraints", 0, MAX_CONSTRAINTS, read_constraint,
                   tiles)) {
        return false;
    }
    if (tiles->examples && !main_style(tiles)) {
        json_t *entry = json_pack("{si}", "style", USUAL_STYLE_SIDE);
        bool ok = read_constraint(tiles, context, entry);
        json_decref(entry);
        if (!ok) {
            return false;
        }
    }
    if (tiles->base.has_border) {
        tiles->constraints[tiles->constraint_count++] = (measure){MEASURE_BORDER, .name = "border"};
    }
    return find_solution(tiles, context);
}

bool read_measures(tiles_domain *tiles, mlqd_context *context, json_t *definition) {
    if (!read_constraints(tiles, context, definition)) {
        return false;
    }
    if (!json_object_get(definition, "features")) {
        json_object_set_new(
            definition, "features",
            tiles->examples ? features_of_style(tiles, json_object_get(definition, "constraints"))
                            : default_features(tiles));
    }
    tiles->base.feature_names = tiles->feature_names;
    return read_each(context, definition, "features", 1, MLQD_MAX_FEATURES, read_feature, tiles);
}
