// A PNG or SVG file that is being drawn with Cairo. Its first member is a canvas, so a domain can
// draw on it without knowing Cairo.
#pragma once

#include "base/atomic_file.h"
#include "domain/canvas.h"

#include <cairo.h>

enum { MAX_PICTURE_SIDE = 16384 };

typedef struct picture {
    canvas canvas;
    cairo_t *cairo;
    cairo_surface_t *surface;
    atomic_file file;
    bool is_png;
} picture;

bool check_picture_path(mlqd_context *context, const char *path);

/// Starts a white picture, which must be closed only if this succeeds.
bool picture_open(picture *picture, mlqd_context *context, const char *path, int width, int height);
/// Frees the picture, after saving it if `ok`.
bool picture_close(picture *picture, bool ok);

/// Draws text from a point on its baseline, and returns its width.
double picture_text(picture *picture, double x, double y, uint32_t colour, const char *text);
