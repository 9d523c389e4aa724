#include "report/previews.h"

#include "api/library_cells.h"
#include "domain/grid.h"
#include "report/svg.h"

#include <stdlib.h>

// Returns how light a colour looks, from 0 to 1.
static double lightness(uint32_t colour) {
    return (0.299 * (colour >> 16 & 255) + 0.587 * (colour >> 8 & 255) + 0.114 * (colour & 255)) /
           255;
}

// Every kind but the first, which is the ground, has its glyph written on it.
static void draw_tile(const mlqd_domain *domain, int kind, canvas *canvas, double x, double y) {
    if (domain->ops->draw_sprite) {
        domain->ops->draw_sprite(canvas, kind, x, y);
    } else if (kind > 0) {
        const tile_kind *tile = &domain->tile_kinds[kind];
        double light = lightness(tile->colour);
        // On a dark fill the glyph is grey, so that walls stand out less than the things in a
        // level.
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

// Returns the picture of the level, or of one kind of tile if the level is NULL.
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

static json_t *list_tiles(const mlqd_domain *domain) {
    json_t *tiles = json_array();
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        const tile_kind *tile = &domain->tile_kinds[kind];
        json_array_append_new(tiles,
                              json_pack("{ss ss# so so}", "name", tile->name, "glyph", &tile->glyph,
                                        1, "colour", json_sprintf("#%06x", tile->colour), "picture",
                                        picture_of(domain, NULL, kind)));
    }
    return tiles;
}

static json_t *list_features(const mlqd_domain *domain) {
    json_t *features = json_array();
    for (int i = 0; i < domain->feature_count; i++) {
        feature_unit unit = domain->feature_units[i];
        json_array_append_new(features, json_pack("{ss sf ss}", "name", domain->feature_names[i],
                                                  "scale", unit.scale, "unit", unit.name));
    }
    return features;
}

json_t *describe_domain(const mlqd_domain *domain, const char *id) {
    json_t *border =
        domain->has_border ? json_stringn(&domain->tile_kinds[domain->border].glyph, 1) : NULL;
    return json_pack("{ss ss sf sf so so so so so*}", "id", id, "kind", domain->ops->name, "width",
                     domain->view.width, "height", domain->view.height, "tiles", list_tiles(domain),
                     "features", list_features(domain), "axes", usual_axes(domain), "definition",
                     json_loads(domain->definition, 0, NULL), "border", border);
}
