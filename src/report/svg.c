#include "report/svg.h"

#include "base/markup.h"

static FILE *stream_of(canvas *canvas) {
    return ((svg_picture *)canvas)->stream;
}

static void rectangle(canvas *canvas, double x, double y, double width, double height,
                      uint32_t colour) {
    fprintf(stream_of(canvas), "<path fill='#%06x' d='M%.4g %.4gh%.4gv%.4gh%.4gz'/>", colour, x, y,
            width, height, -width);
}

static void disc(canvas *canvas, double x, double y, double radius, uint32_t colour) {
    fprintf(stream_of(canvas),
            "<circle fill='#%06x' cx='%.4g' cy='%.4g' r='%.4g' shape-rendering='auto'/>", colour, x,
            y, radius);
}

static void print_points(FILE *stream, const point *points, int count) {
    fputs(" shape-rendering='auto' points='", stream);
    for (int i = 0; i < count; i++) {
        fprintf(stream, "%.4g,%.4g ", points[i].x, points[i].y);
    }
    fputs("'/>", stream);
}

static void polygon(canvas *canvas, const point *corners, int count, uint32_t colour) {
    fprintf(stream_of(canvas),
            "<polygon fill='#%06x' stroke='#%06x' vector-effect='non-scaling-stroke'", colour,
            colour);
    print_points(stream_of(canvas), corners, count);
}

static void line(canvas *canvas, const point *points, int count, double width, uint32_t colour) {
    fprintf(stream_of(canvas), "<polyline fill='none' stroke='#%06x' stroke-width='%.3g'", colour,
            width);
    print_points(stream_of(canvas), points, count);
}

// Browsers have a least size of font, so the text is scaled instead.
static void label(canvas *canvas, point centre, double size, uint32_t colour, const char *text) {
    fprintf(stream_of(canvas), "<text transform='translate(%.4g %.4g)scale(%.3g)' fill='#%06x'>",
            centre.x, centre.y + size * BASELINE_DROP, size / 20, colour);
    print_as_markup(stream_of(canvas), text);
    fputs("</text>", stream_of(canvas));
}

svg_picture svg_begin(FILE *stream, picture_view view) {
    fprintf(stream,
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %g %g' "
            "shape-rendering='crispEdges' stroke-linecap='round' stroke-linejoin='round' "
            "font-family='system-ui,sans-serif' font-size='20' text-anchor='middle' "
            "text-rendering='geometricPrecision' class='level' role='img' aria-label='level'>",
            view.width, view.height);
    return (svg_picture){{rectangle, disc, polygon, line, label}, stream};
}

void svg_end(svg_picture *picture) {
    fputs("</svg>", picture->stream);
}
