// Lays out and draws a sheet. All levels share one scale, which the largest sets. Sizes are in
// pixels.
#include "report/sheet.h"

#include "base/numbers.h"
#include "domain/domain.h"
#include "domain/grid.h"
#include "report/picture.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>

enum { MARGIN = 16, CAPTION = 24, KEY = 16, LEGEND_ENTRY = 96 };

// A caption needs this much width to say "infeasible" as well as its number.
enum { WIDE_CAPTION = 90 };

static const uint32_t ink = 0x4A4540;
static const uint32_t frame = 0xB8B0A0;
static const uint32_t warning = 0xC62828;

typedef struct sheet {
    picture picture;
    double scale;
} sheet;

// Moves the origin and scales what is drawn next. The caller undoes that with cairo_restore.
static void place(sheet *sheet, double x, double y, double scale) {
    cairo_save(sheet->picture.cairo);
    cairo_translate(sheet->picture.cairo, x, y);
    cairo_scale(sheet->picture.cairo, scale, scale);
}

static void draw_level(sheet *sheet, const sheet_entry *entry, int x, int y) {
    canvas *canvas = &sheet->picture.canvas;
    const mlqd_domain *domain = entry->domain;
    double width = round(sheet->scale * domain->view.width);
    double height = round(sheet->scale * domain->view.height);
    bool feasible = domain_feasible(domain, entry->level);
    int border = feasible ? 1 : 3;
    canvas->rectangle(canvas, x - border, y - border, width + 2 * border, height + 2 * border,
                      feasible ? frame : warning);
    place(sheet, x, y, sheet->scale);
    cairo_rectangle(sheet->picture.cairo, 0, 0, domain->view.width, domain->view.height);
    cairo_clip(sheet->picture.cairo);
    domain->ops->draw(domain, entry->level, canvas);
    cairo_restore(sheet->picture.cairo);

    char caption[32];
    bool explain = !feasible && width >= WIDE_CAPTION;
    snprintf(caption, sizeof caption, "%d%s", entry->number, explain ? " infeasible" : "");
    picture_text(&sheet->picture, x, y + height + KEY, feasible ? ink : warning, caption);
}

static void draw_legend(sheet *sheet, const mlqd_domain *domain, int y) {
    double x = MARGIN;
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        place(sheet, x, y, KEY);
        grid_draw_tile(domain, kind, &sheet->picture.canvas, 0, 0);
        cairo_restore(sheet->picture.cairo);
        x += KEY + 5;
        x += picture_text(&sheet->picture, x, y + KEY - 4, ink, domain->tile_kinds[kind].name);
        x = ceil(x) + MARGIN;
    }
}

static picture_view largest_view(const sheet_entry *entries, int count) {
    picture_view view = {0};
    for (const sheet_entry *entry = entries; entry < entries + count; entry++) {
        picture_view own = entry->domain->view;
        view = (picture_view){fmax(view.width, own.width), fmax(view.height, own.height),
                              max_int(view.pixels, own.pixels)};
    }
    return view;
}

bool draw_sheet(mlqd_context *context, const sheet_entry *entries, int count, const char *path,
                const mlqd_render_options *options) {
    assert(count > 0);
    const mlqd_domain *domain = entries->domain;
    picture_view view = largest_view(entries, count);
    double scale =
        (options->level_size ? options->level_size : view.pixels) / fmax(view.width, view.height);
    // A whole number of pixels a tile keeps the tiles all the same size.
    sheet sheet = {.scale = domain->ops->codec ? scale : fmax(1, round(scale))};
    double slimness = domain->ops->codec ? view.height / view.width : 1;
    int columns = min_int(count, options->columns ? options->columns
                                                  : (int)ceil(sqrt(count * slimness * 4 / 3)));
    int step_x = (int)round(sheet.scale * view.width) + MARGIN;
    int step_y = (int)round(sheet.scale * view.height) + CAPTION;
    int keys = domain->ops->draw == grid_draw ? domain->tile_kind_count : 0;
    int width = MARGIN + max_int(columns * step_x, keys * LEGEND_ENTRY);
    int legend_y = MARGIN + (int)divide_up(count, columns) * step_y + MARGIN / 2;
    if (!picture_open(&sheet.picture, context, path, width, legend_y + (keys ? KEY + MARGIN : 0))) {
        return false;
    }
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        draw_level(&sheet, &entries[i], MARGIN + i % columns * step_x,
                   MARGIN + i / columns * step_y);
        ok = report_progress(context, "drawing", i + 1, count);
    }
    if (keys) {
        draw_legend(&sheet, domain, legend_y);
    }
    return picture_close(&sheet.picture, ok);
}
