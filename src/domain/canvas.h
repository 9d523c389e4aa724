// A canvas is what a domain draws on, so that domains need no graphics library. There are canvases
// for Cairo, for SVG in a page, and for Tiled's tilesets; that last one has only `rectangle` and
// `disc`.
#pragma once

#include <stdint.h>

/// How far a label's baseline is below its centre, as a share of its size.
#define BASELINE_DROP 0.35

typedef struct point {
    double x;
    double y;
} point;

/// Coordinates are the domain's own, with y growing downward; colours are 0xRRGGBB.
typedef struct canvas {
    void (*rectangle)(struct canvas *canvas, double x, double y, double width, double height,
                      uint32_t colour);
    void (*disc)(struct canvas *canvas, double x, double y, double radius, uint32_t colour);
    /// Fills a polygon and a thin rim round it, so that no seam shows between neighbours.
    void (*polygon)(struct canvas *canvas, const point *corners, int count, uint32_t colour);
    /// Draws a line through the points, with round ends and joints.
    void (*line)(struct canvas *canvas, const point *points, int count, double width,
                 uint32_t colour);
    /// Draws text of height `size`, centred on a point.
    void (*label)(struct canvas *canvas, point centre, double size, uint32_t colour,
                  const char *text);
} canvas;
