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

void page_level(page *page, const mlqd_domain *domain, const uint8_t *level) {
    page_html(page,
              "<svg viewBox='0 0 %d %d' shape-rendering=crispEdges role=img aria-label=level>",
              domain->width, domain->height);
    page_canvas canvas = {{rectangle, disc}, page};
    domain->ops->draw(domain, level, &canvas.canvas);
    page_html(page, "</svg>");
}
