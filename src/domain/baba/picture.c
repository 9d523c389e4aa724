// Draws Baba levels. Each thing has a shape of its own, so that none is told by colour alone. Sizes
// are shares of a tile.
#include "domain/baba/baba.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

// Each pair of digits is a point in ninths of a tile. The points before the space are the shape's
// corners, and those after it are dark dots.
static const char *const shapes[THINGS] = {
    "20435370748678281624 3565", // baba, with long ears
    "31618385666838361513 3464", // skull
    "213183353828",              // flag
    "22727727 33636636",         // floor
    "181235415562788288",        // grass
    "281623354162738678",        // lava
    "171432628487",              // rock
    "00909909 2272452777",       // wall
    "41518588686636381815 3464", // keke
    "03224362839909",            // goop
    "4331211214485884827161",    // love
};

static point corner_at(const char *digits, double x, double y) {
    return (point){x + (digits[0] - '0') / 9.0, y + (digits[1] - '0') / 9.0};
}

static void draw_thing(canvas *canvas, int kind, double x, double y) {
    const char *digits = shapes[kind - FIRST_THING];
    point corners[24];
    int count = 0;
    for (; isdigit(*digits); digits += 2) {
        corners[count++] = corner_at(digits, x, y);
    }
    canvas->polygon(canvas, corners, count, baba_kinds[kind].colour);
    for (digits += *digits == ' '; *digits; digits += 2) {
        point dot = corner_at(digits, x, y);
        canvas->disc(canvas, dot.x, dot.y, 0.075, baba_kinds[EMPTY].colour);
    }
}

// A property is dark on a bright square, and any other word bright on the ground.
static void draw_word(canvas *canvas, int kind, double x, double y) {
    const tile_kind *tile = &baba_kinds[kind];
    char word[8] = "";
    int length = (int)strcspn(tile->name, "_");
    for (int i = 0; i < length; i++) {
        word[i] = (char)toupper(tile->name[i]);
    }
    bool is_property = kind >= FIRST_PROPERTY;
    canvas->rectangle(canvas, x + 0.03, y + 0.03, 0.94, 0.94,
                      is_property ? tile->colour : 0x34323E);
    canvas->label(canvas, (point){x + 0.5, y + 0.5}, fmin(0.45, 1.22 / length),
                  is_property ? baba_kinds[EMPTY].colour : tile->colour, word);
}

void draw_baba_sprite(canvas *canvas, int kind, double x, double y) {
    if (kind == BORDER) {
        canvas->rectangle(canvas, x, y, 1, 1, baba_kinds[BORDER].colour);
    } else if (kind != EMPTY) {
        (kind < FIRST_NOUN ? draw_thing : draw_word)(canvas, kind, x, y);
    }
}

void draw_baba(const mlqd_domain *domain, const uint8_t *tiles, canvas *canvas) {
    canvas->rectangle(canvas, 0, 0, domain->width, domain->height, baba_kinds[EMPTY].colour);
    for (int y = 0; y < domain->height; y++) {
        for (int x = 0; x < domain->width; x++) {
            draw_baba_sprite(canvas, *tiles++, x, y);
        }
    }
}
