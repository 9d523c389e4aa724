#include "server/pictures.h"

#include "domain/grid.h"
#include "report/svg.h"

#include <stdlib.h>

// From 0 to 1.
static double lightness(uint32_t colour) {
    return (0.299 * (colour >> 16 & 255) + 0.587 * (colour >> 8 & 255) + 0.114 * (colour & 255)) /
           255;
}

// Every kind but the ground bears its glyph.
static void draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y) {
    if (domain->ops->draw_sprite) {
        domain->ops->draw_sprite(canvas, kind, x, y);
    } else if (kind > 0) {
        const tile_kind *tile = &domain->tile_kinds[kind];
        double light = lightness(tile->colour);
        // On a dark fill it is grey, so that walls do not shout.
        uint32_t ink = light > 0.55                             ? 0x1B1A18
                       : light < 0.3 && tile->mark == MARK_FILL ? 0xA5A29F
                                                                : 0xFFFFFF;
        grid_draw_tile(domain, kind, canvas, x, y);
        canvas->label(canvas, (point){x + 0.5, y + 0.5}, 0.46, ink, (char[]){tile->glyph, '\0'});
    }
}

static void draw_level(const mlqd_domain *domain, const uint8_t *level, canvas *canvas) {
    if (domain->ops->codec) {
        domain->ops->draw(domain, level, canvas);
        return;
    }
    canvas->rectangle(canvas, 0, 0, domain->width, domain->height, domain->tile_kinds[0].colour);
    for (int y = 0; y < domain->height; y++) {
        for (int x = 0; x < domain->width; x++) {
            draw_tile(domain, *level++, canvas, x, y);
        }
    }
}

// Of the level, or if that is NULL, of the tile.
static json_t *picture_of(const mlqd_domain *domain, const uint8_t *level, int kind) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) {
        return NULL;
    }
    svg_picture picture = svg_begin(stream, level ? domain->view : (picture_view){1, 1});
    if (level) {
        draw_level(domain, level, &picture.canvas);
    } else {
        draw_tile(domain, kind, &picture.canvas, 0, 0);
    }
    svg_end(&picture);
    json_t *result = fclose(stream) == 0 ? json_stringn(text, size) : NULL;
    free(text);
    return result;
}

json_t *level_picture(const mlqd_domain *domain, const uint8_t *level) {
    return picture_of(domain, level, 0);
}

json_t *tile_picture(const mlqd_domain *domain, int kind) {
    return picture_of(domain, NULL, kind);
}
