// A canvas that writes SVG for use inside an HTML page. Cairo's SVG cannot serve, since the ids of
// two such pictures would clash.
#pragma once

#include "domain/domain.h"

typedef struct svg_picture {
    canvas canvas;
    FILE *stream;
} svg_picture;

svg_picture svg_begin(FILE *stream, picture_view view);
void svg_end(svg_picture *picture);
