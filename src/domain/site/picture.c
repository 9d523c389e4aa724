// A site from above: outlined buildings, and trees where there is room for them.
#include "domain/site/site.h"

static const uint32_t ink = 0x4A4540;
static const uint32_t tree = 0x7FAF6C;

static site_role role_at(const site_domain *site, const uint8_t *layout, int tile) {
    return tile < 0 ? OUTSIDE : site->kinds[kind_in(layout, tile)].role;
}

static void draw_ground(const site_domain *site, const uint8_t *layout, canvas *canvas, int y) {
    const uint8_t *row = layout + y * site->width;
    for (int x = 0, run = 0; x < site->width; x += run) {
        uint32_t colour = site->kinds[kind_in(row, x)].colour;
        for (run = 1;
             x + run < site->width && site->kinds[kind_in(row, x + run)].colour == colour;) {
            run++;
        }
        canvas->rectangle(canvas, x, y, run, 1, colour);
    }
}

static void draw_outline(const site_domain *site, const uint8_t *layout, canvas *canvas, int x,
                         int y) {
    const point corners[HEADINGS + 1] = {{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}, {x, y}};
    for (heading heading = NORTH; heading < HEADINGS; heading++) {
        if (role_at(site, layout, tile_toward(site, x, y, heading)) < FACADE) {
            canvas->line(canvas, corners + heading, 2, 0.14, ink);
        }
    }
}

void draw_site(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas) {
    const site_domain *site = as_site(domain);
    uint8_t clearance[MAX_SITE_TILES];
    find_clearance(site, genome, clearance);
    for (int y = 0; y < site->height; y++) {
        draw_ground(site, genome, canvas, y);
    }
    for (int y = 0, tile = 0; y < site->height; y++) {
        for (int x = 0; x < site->width; x++, tile++) {
            site_role role = role_at(site, genome, tile);
            if (role >= FACADE) {
                draw_outline(site, genome, canvas, x, y);
            }
            if (role == APARTMENT) {
                canvas->rectangle(canvas, x + 0.2, y + 0.2, 0.6, 0.6, 0xFFFFFF);
            }
            if (role == OPEN && clearance[tile] > 1 && (x + y) % 2 == 0) {
                canvas->disc(canvas, x + 0.5, y + 0.5, 0.12 * clearance[tile], tree);
            }
        }
    }
}
