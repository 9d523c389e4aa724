// Reads a floor plan's specification from JSON: the rooms, the doors and the plot.
// docs/floorplan.md has the format. The plot's default size follows from the rooms' areas.
#include "domain/floorplan/floorplan.h"

#include "base/json_input.h"
#include "base/numbers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    FEWEST_SQUARES = 3,
    USUAL_FEWEST_SQUARES = 5,
    MOST_SQUARES = MAX_LATTICE_SIDE - 2,
    MOST_OF_A_KIND = 16
};

// The defaults: a plot of twice the rooms' area, in squares that suit a dwelling.
static const double plot_per_room_area = 2;
static const double usual_square = 1.4;
static const double smallest_square = 0.85;

// This keeps a whole number of squares or centimetres whole, however it was rounded.
static const double slack = 1e-6;

static uint32_t default_colour(int index, bool is_exterior) {
    static const uint32_t warm[] = {0xF6E7C8, 0xF3D9CF, 0xE9E2D6, 0xDCE3EE,
                                    0xF1E0EA, 0xF7EFC0, 0xE2DCF0};
    return is_exterior ? 0xD5E8CB : warm[(index - 1) % COUNT_OF(warm)];
}

static bool add_openings(floorplan_domain *spec, mlqd_context *context, opening opening,
                         int count) {
    if (spec->opening_count + count > MAX_OPENINGS) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "the limit is %d doors, entrances and windows in all", MAX_OPENINGS);
    }
    while (count-- > 0) {
        spec->openings[spec->opening_count++] = opening;
    }
    return true;
}

// Returns the room of that name, or NO_ROOM.
static int room_called(const floorplan_domain *spec, const char *name) {
    int room = spec->room_count;
    while (room > NO_ROOM && strcmp(spec->rooms[room].name, name) != 0) {
        room--;
    }
    return room;
}

// Returns NO_ROOM, and sets the error, unless the value is the name of a room.
static int find_room(mlqd_context *context, const floorplan_domain *spec, const json_t *name) {
    const char *text = json_is_string(name) ? json_string_value(name) : "";
    int room = room_called(spec, text);
    if (room == NO_ROOM) {
        set_error(context, MLQD_BAD_OPTION, "no room is called \"%.64s\"", text);
    }
    return room;
}

static bool check_room_name(mlqd_context *context, const floorplan_domain *spec, const char *name) {
    bool is_plain = *name && strlen(name) < ROOM_NAME_CAPACITY;
    for (const char *c = name; *c; c++) {
        is_plain &= !iscntrl((unsigned char)*c);
    }
    if (!is_plain) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "it needs a \"name\": one line of up to %d bytes", ROOM_NAME_CAPACITY - 1);
    }
    return room_called(spec, name) == NO_ROOM ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "another room is called \"%s\" too", name);
}

static bool read_room(void *user, mlqd_context *context, json_t *entry) {
    floorplan_domain *spec = user;
    int index = spec->room_count + 1;
    room *room = &spec->rooms[index];
    int entrances = 0;
    int windows = 0;
    if (!check_keys(context, entry, "name, area, exterior, entrances, windows, colour, color") ||
        !check_room_name(context, spec, text_in(entry, "name")) ||
        !read_real(context, entry, "area", 0.5, 100000, &room->area) ||
        !read_flag(context, entry, "exterior", &room->is_exterior) ||
        !read_whole(context, entry, "entrances", 0, MOST_OF_A_KIND, &entrances) ||
        !read_whole(context, entry, "windows", 0, MOST_OF_A_KIND, &windows)) {
        return false;
    }
    spec->room_count++;
    spec->total_area += room->area;
    snprintf(room->name, sizeof room->name, "%s", text_in(entry, "name"));
    room->colour = default_colour(index, room->is_exterior);
    return (room->area > 0 ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "it needs an \"area\" in square metres")) &&
           (windows == 0 || !room->is_exterior ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "an exterior space has no walls for windows")) &&
           read_colour(context, entry, &room->colour) &&
           add_openings(spec, context, (opening){ENTRANCE, index}, entrances) &&
           add_openings(spec, context, (opening){WINDOW, index}, windows);
}

static bool read_door(void *user, mlqd_context *context, json_t *entry) {
    floorplan_domain *spec = user;
    if (json_array_size(entry) != 2) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "a door is a list of two rooms' names");
    }
    int room = find_room(context, spec, json_array_get(entry, 0));
    int other = room ? find_room(context, spec, json_array_get(entry, 1)) : NO_ROOM;
    if (other == NO_ROOM) {
        return false;
    }
    if (room == other || spec->rooms[room].partners & only_room(other)) {
        return FAIL_WITH(context, MLQD_BAD_OPTION, "%s",
                         room == other ? "a door needs two different rooms"
                                       : "these rooms have a door already");
    }
    spec->rooms[room].partners |= only_room(other);
    spec->rooms[other].partners |= only_room(room);
    return add_openings(spec, context, (opening){DOOR, room, other}, 1);
}

static double up_to_centimetres(double metres) {
    return ceil(metres * 100 - slack) / 100;
}

static bool read_plot(floorplan_domain *spec, mlqd_context *context, json_t *definition) {
    double smallest = INFINITY;
    for (const room *room = spec->rooms + 1; room <= spec->rooms + spec->room_count; room++) {
        smallest = fmin(smallest, room->area);
    }
    double square =
        up_to_centimetres(fmax(smallest_square, fmin(usual_square, sqrt(smallest / 2))));
    double width = up_to_centimetres(
        square *
        fmax(USUAL_FEWEST_SQUARES, ceil(sqrt(plot_per_room_area * spec->total_area) / square)));
    double depth = width;
    if (!read_real(context, definition, "width", 1, 10000, &width) ||
        !read_real(context, definition, "depth", 1, 10000, &depth)) {
        return false;
    }
    square = fmin(square, floor(fmin(width, depth) / USUAL_FEWEST_SQUARES * 100 + slack) / 100);
    square =
        fmax(smallest_square, fmax(square, up_to_centimetres(fmax(width, depth) / MOST_SQUARES)));
    if (!read_real(context, definition, "cell_size", smallest_square, 1000, &square)) {
        return false;
    }
    int columns = (int)(width / square + slack);
    int rows = (int)(depth / square + slack);
    if (min_int(columns, rows) < FEWEST_SQUARES || max_int(columns, rows) > MOST_SQUARES) {
        return FAIL_WITH(context, MLQD_BAD_OPTION,
                         "with a \"cell_size\" of %g, a plot of %g by %g m has %dx%d cells, but "
                         "needs %d to %d a side",
                         square, width, depth, columns, rows, FEWEST_SQUARES, MOST_SQUARES);
    }
    spec->lattice = (lattice){columns + 2, rows + 2, square, {width, depth}};
    spec->cell_count = spec->lattice.columns * spec->lattice.rows;
    json_object_update_new(
        definition, json_pack("{sf sf sf}", "width", width, "depth", depth, "cell_size", square));
    return true;
}

bool read_specification(floorplan_domain *spec, mlqd_context *context, json_t *definition) {
    json_object_update_missing_new(definition,
                                   json_pack("{ss s[]}", "name", floorplan_ops.name, "doors"));
    return read_name(context, definition, spec->base.name, sizeof spec->base.name) &&
           check_keys(context, definition,
                      "name, description, rooms, doors, width, depth, cell_size") &&
           read_each(context, definition, "rooms", 1, MAX_ROOMS, read_room, spec) &&
           read_each(context, definition, "doors", 0, MAX_OPENINGS, read_door, spec) &&
           read_plot(spec, context, definition) && check_buildable(context, spec);
}
