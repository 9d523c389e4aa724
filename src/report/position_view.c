// A report's heat maps of where each kind of tile lies.
#include "api/position.h"
#include "base/numbers.h"
#include "report/sections.h"

#include <math.h>

// The cells of one shade share a path, which keeps the page small.
enum { SHADES = 16 };

static void draw_cells(page *page, const json_t *position, const json_t *entry, const char *style) {
    int width = (int)integer_in(position, "width");
    int height = (int)integer_in(position, "height");
    page_html(page,
              "<div><svg class=%s viewBox='0 0 %d %d' shape-rendering=crispEdges "
              "style='outline:1px solid var(--rule)' role=img aria-label='a heat map'>",
              style, width, height);
    for (int shade = 1; shade <= SHADES; shade++) {
        page_html(page, "<path class=solid fill-opacity=%.2f d='", (double)shade / SHADES);
        for (int cell = 0; cell < width * height; cell++) {
            if (lround(heat_of(entry, cell) * SHADES) == shade) {
                page_html(page, "M%d %dh1v1h-1z", cell % width, cell / width);
            }
        }
        page_html(page, "'/>");
    }
    page_html(page, "</svg>");
    if (number_in(entry, "total") > 0) {
        page_html(page, "<small>left %.0f%%, top %.0f%%</small>", 100 * number_in(entry, "left"),
                  100 * number_in(entry, "top"));
    }
    page_html(page, "</div>");
}

void page_position(page *page, const json_t *position) {
    const json_t *sets[] = {json_object_get(position, "train"),
                            json_object_get(position, "levels")};
    const char *const styles[] = {DATA_STYLE, MODEL_STYLE};
    if (!sets[1]) {
        return;
    }
    page_html(page,
              "<h3>Position</h3>\n<p>Where each kind of tile lies in %s<b class=" MODEL_STYLE
              ">the levels</b>. "
              "Half the full colour is an even share, and the full colour is twice that or more.\n",
              sets[0] ? "<b class=" DATA_STYLE ">the training split</b> and in " : "");
    const json_t *warnings = json_object_get(position, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        page_html(page, "%s<b>Lopsided:</b> ", i ? "<br>" : "<p>");
        page_text(page, json_string_value(json_array_get(warnings, i)));
        page_html(page, ".\n");
    }
    page_html(page, "<div class=grid style=--cell:17rem>\n");
    for (size_t kind = 0; kind < json_array_size(sets[1]); kind++) {
        page_html(page, "<figure><figcaption>");
        page_text(page, text_in(json_array_get(sets[1], kind), "tile"));
        page_html(page, "</figcaption><div class=row>");
        for (size_t set = 0; set < COUNT_OF(sets); set++) {
            if (sets[set]) {
                draw_cells(page, position, json_array_get(sets[set], kind), styles[set]);
            }
        }
        page_html(page, "</div></figure>\n");
    }
    page_html(page, "</div>\n");
}
