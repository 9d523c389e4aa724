// Reads the "jumps" of a definition: a list of arcs, or a height and a length to make arcs from.
#include "domain/tiles/tour.h"

#include "base/json_input.h"
#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_JUMP_HEIGHT = 15 };

static_assert(2 * MAX_JUMP_HEIGHT <= MAX_ARCS && (int)MAX_JUMP_HEIGHT < MAX_ARC_STEPS &&
                  (int)MAX_ARC_REACH <= MAX_ARC_STEPS,
              "the arcs of the greatest jump must fit");

static void extend_arc(movement *movement, int across, int down) {
    arc *last = &movement->arcs[movement->arc_count - 1];
    last->offsets[last->length][0] = (int8_t)across;
    last->offsets[last->length++][1] = (int8_t)down;
    movement->sky = max_int(movement->sky, 1 - down);
}

static bool read_arc(void *user, mlqd_context *context, json_t *offsets) {
    movement *movement = user;
    size_t length = json_array_size(offsets);
    bool ok = length >= 1 && length <= MAX_ARC_STEPS;
    movement->arc_count++;
    for (size_t i = 0; ok && i < length; i++) {
        json_int_t across = 0;
        json_int_t down = 0;
        ok = json_unpack(json_array_get(offsets, i), "[II!]", &across, &down) == 0 &&
             across >= -MAX_ARC_REACH && across <= MAX_ARC_REACH && down >= -MAX_ARC_REACH &&
             down <= MAX_ARC_REACH;
        extend_arc(movement, ok ? (int)across : 0, ok ? (int)down : 0);
    }
    return ok ||
           FAIL_WITH(context, MLQD_BAD_OPTION,
                     "an arc is a list of 1 to %d pairs such as [1, -2]: the tiles across and "
                     "down from its start, each from -%d to %d",
                     MAX_ARC_STEPS, MAX_ARC_REACH, MAX_ARC_REACH);
}

// Each height has two arcs. One goes straight up and then a tile across, onto a ledge. The other
// rises to where a diagonal fall lands the body at the jump's length, which is less for a lower
// jump.
static void make_arcs(movement *movement, int height, int length) {
    for (int rise = 1; rise <= height; rise++) {
        movement->arc_count++;
        for (int up = 1; up <= rise; up++) {
            extend_arc(movement, 0, -up);
        }
        extend_arc(movement, 1, -rise);

        int across = max_int(0, (int)lround(length * sqrt((double)rise / height)) - rise);
        int steps = max_int(across, rise);
        movement->arc_count++;
        for (int step = 1; step <= steps; step++) {
            extend_arc(movement, across * step / steps, -(int)divide_up(rise * step, steps));
        }
    }
}

bool read_jumps(movement *movement, mlqd_context *context, json_t *definition) {
    json_t *jumps = json_object_get(definition, "jumps");
    movement->has_gravity = jumps != NULL;
    movement->sky = jumps ? 1 : 0;
    if (!jumps || json_is_array(jumps)) {
        return !jumps || read_each(context, definition, "jumps", 0, MAX_ARCS, read_arc, movement);
    }
    int height = 0;
    int length = 0;
    bool ok = (!json_is_object(jumps) || check_keys(context, jumps, "height, length")) &&
              read_whole(context, jumps, "height", 1, MAX_JUMP_HEIGHT, &height) &&
              read_whole(context, jumps, "length", 1, MAX_ARC_REACH, &length) &&
              ((height && length) ||
               FAIL_WITH(context, MLQD_BAD_OPTION,
                         "this must be a list of arcs, or such as {\"height\": 4, \"length\": 8}"));
    movement->least_length = length <= height ? height + 1 : 0;
    make_arcs(movement, ok ? height : 0, length);
    return ok || FAIL_AT(context, "jumps");
}
