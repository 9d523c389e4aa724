// Pictures as SVG that can stand in a page. Those that Cairo writes cannot, as their ids clash.
#pragma once

#include "domain/domain.h"

typedef struct svg_picture {
    canvas canvas;
    FILE *stream;
} svg_picture;

svg_picture svg_begin(FILE *stream, picture_view view);
void svg_end(svg_picture *picture);
