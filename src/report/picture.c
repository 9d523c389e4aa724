#include "report/picture.h"

#include "base/path.h"

#include <assert.h>
#include <cairo-svg.h>
#include <math.h>

enum { FONT_SIZE = 12 };

static cairo_t *pen(canvas *canvas, uint32_t colour) {
    cairo_t *cairo = ((picture *)canvas)->cairo;
    cairo_set_source_rgb(cairo, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
    return cairo;
}

// Corners snap to pixels, or seams would show between neighbouring tiles.
static void rectangle(canvas *canvas, double x, double y, double width, double height,
                      uint32_t colour) {
    cairo_t *cairo = pen(canvas, colour);
    double right = x + width;
    double bottom = y + height;
    cairo_user_to_device(cairo, &x, &y);
    cairo_user_to_device(cairo, &right, &bottom);
    cairo_save(cairo);
    cairo_identity_matrix(cairo);
    cairo_rectangle(cairo, round(x), round(y), round(right) - round(x), round(bottom) - round(y));
    cairo_fill(cairo);
    cairo_restore(cairo);
}

static void disc(canvas *canvas, double x, double y, double radius, uint32_t colour) {
    cairo_t *cairo = pen(canvas, colour);
    cairo_new_path(cairo);
    cairo_arc(cairo, x, y, radius, 0, 2 * M_PI);
    cairo_fill(cairo);
}

static void trace(cairo_t *cairo, const point *points, int count) {
    cairo_new_path(cairo);
    for (int i = 0; i < count; i++) {
        cairo_line_to(cairo, points[i].x, points[i].y);
    }
}

static void polygon(canvas *canvas, const point *corners, int count, uint32_t colour) {
    cairo_t *cairo = pen(canvas, colour);
    trace(cairo, corners, count);
    cairo_close_path(cairo);
    cairo_fill_preserve(cairo);
    cairo_save(cairo);
    cairo_identity_matrix(cairo);
    cairo_set_line_width(cairo, 1);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

static void line(canvas *canvas, const point *points, int count, double width, uint32_t colour) {
    cairo_t *cairo = pen(canvas, colour);
    trace(cairo, points, count);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

static void label(canvas *canvas, point centre, double size, uint32_t colour, const char *text) {
    cairo_t *cairo = pen(canvas, colour);
    cairo_save(cairo);
    cairo_set_font_size(cairo, size);
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    cairo_move_to(cairo, centre.x - extents.x_advance / 2, centre.y + size * BASELINE_DROP);
    cairo_show_text(cairo, text);
    cairo_restore(cairo);
}

double picture_text(picture *picture, double x, double y, uint32_t colour, const char *text) {
    cairo_t *cairo = pen(&picture->canvas, colour);
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    cairo_move_to(cairo, x, y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
    return extents.x_advance;
}

static cairo_status_t write_bytes(void *user, const unsigned char *bytes, unsigned size) {
    return atomic_file_write(user, bytes, size) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

bool check_picture_path(mlqd_context *context, const char *path) {
    return is_picture_path(path) ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "%s: a picture must end in .png or .svg", path);
}

bool picture_open(picture *picture, mlqd_context *context, const char *path, int width,
                  int height) {
    *picture = (struct picture){.canvas = {rectangle, disc, polygon, line, label},
                                .is_png = has_extension(path, ".png")};
    if (width > MAX_PICTURE_SIDE || height > MAX_PICTURE_SIDE) {
        return FAIL_WITH(
            context, MLQD_BAD_OPTION,
            "%s: %dx%d pixels is over the limit of %d a side; draw fewer or smaller levels", path,
            width, height, MAX_PICTURE_SIDE);
    }
    if (!atomic_file_open(&picture->file, context, path)) {
        return false;
    }
    picture->surface =
        picture->is_png
            ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height)
            : cairo_svg_surface_create_for_stream(write_bytes, &picture->file, width, height);
    if (!picture->is_png) {
        cairo_svg_surface_set_document_unit(picture->surface, CAIRO_SVG_UNIT_PX);
    }
    picture->cairo = cairo_create(picture->surface);
    cairo_select_font_face(picture->cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(picture->cairo, FONT_SIZE);
    cairo_set_line_cap(picture->cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(picture->cairo, CAIRO_LINE_JOIN_ROUND);
    rectangle(&picture->canvas, 0, 0, width, height, 0xFFFFFF);
    return true;
}

bool picture_close(picture *picture, bool ok) {
    assert(picture->cairo && picture->surface);
    mlqd_context *context = picture->file.context;
    cairo_status_t status = cairo_status(picture->cairo);
    cairo_destroy(picture->cairo);
    if (ok && status == CAIRO_STATUS_SUCCESS && picture->is_png) {
        status = cairo_surface_write_to_png_stream(picture->surface, write_bytes, &picture->file);
    }
    cairo_surface_finish(picture->surface);
    status = status == CAIRO_STATUS_SUCCESS ? cairo_surface_status(picture->surface) : status;
    cairo_surface_destroy(picture->surface);
    if (status != CAIRO_STATUS_SUCCESS && context->status == MLQD_OK) {
        set_error(context, MLQD_SYSTEM_ERROR, "%s: cannot draw: %s", picture->file.path,
                  cairo_status_to_string(status));
    }
    return atomic_file_close(&picture->file, ok && context->status == MLQD_OK);
}
