// A level as inline SVG. The documents that Cairo writes cannot share a page, as their ids clash.
#include "report/page.h"

#include "domain/domain.h"

typedef struct page_canvas {
    canvas canvas;
    page *page;
} page_canvas;

static void rectangle(canvas *canvas, double x, double y, double width, double height,
                      uint32_t colour) {
    page_html(((page_canvas *)canvas)->page, "<path fill=#%06x d='M%.4g %.4gh%.4gv%.4gh%.4gz'/>",
              colour, x, y, width, height, -width);
}

static void disc(canvas *canvas, double x, double y, double radius, uint32_t colour) {
    page_html(((page_canvas *)canvas)->page,
              "<circle fill=#%06x cx=%.4g cy=%.4g r=%.4g shape-rendering=auto />", colour, x, y,
              radius);
}

static void print_points(page *page, const point *points, int count) {
    page_html(page, " shape-rendering=auto points='");
    for (int i = 0; i < count; i++) {
        page_html(page, "%.4g,%.4g ", points[i].x, points[i].y);
    }
    page_html(page, "'/>");
}

static void polygon(canvas *canvas, const point *corners, int count, uint32_t colour) {
    page *page = ((page_canvas *)canvas)->page;
    page_html(page, "<polygon fill=#%06x stroke=#%06x vector-effect=non-scaling-stroke", colour,
              colour);
    print_points(page, corners, count);
}

static void line(canvas *canvas, const point *points, int count, double width, uint32_t colour) {
    page *page = ((page_canvas *)canvas)->page;
    page_html(page, "<polyline fill=none stroke=#%06x stroke-width=%.3g", colour, width);
    print_points(page, points, count);
}

// Browsers have a least size of font, so the text is scaled instead.
static void label(canvas *canvas, point centre, double size, uint32_t colour, const char *text) {
    page *page = ((page_canvas *)canvas)->page;
    page_html(page,
              "<text transform='translate(%.4g %.4g)scale(%.3g)' text-anchor=middle "
              "style='fill:#%06x;font-size:20px'>",
              centre.x, centre.y + size * BASELINE_DROP, size / 20, colour);
    page_text(page, text);
    page_html(page, "</text>");
}

void page_level(page *page, const mlqd_domain *domain, const uint8_t *level) {
    page_html(page,
              "<svg viewBox='0 0 %g %g' shape-rendering=crispEdges stroke-linecap=round "
              "stroke-linejoin=round role=img aria-label=level>",
              domain->view.width, domain->view.height);
    page_canvas canvas = {{rectangle, disc, polygon, line, label}, page};
    domain->ops->draw(domain, level, &canvas.canvas);
    page_html(page, "</svg>");
}
