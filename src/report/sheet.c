// A sheet of numbered levels with a legend.
#include "report/sheet.h"

#include "base/numbers.h"
#include "domain/grid.h"
#include "io/level_set.h"
#include "report/picture.h"

#include <math.h>
#include <stdio.h>

enum { MARGIN = 16, CAPTION = 24, KEY = 16, LEGEND_ENTRY = 96, MAX_SHEET_LEVELS = 10000 };

// A caption needs this much width to say "infeasible" as well as its number.
enum { WIDE_CAPTION = 90 };

static const uint32_t ink = 0x4A4540;
static const uint32_t frame = 0xB8B0A0;
static const uint32_t warning = 0xC62828;

typedef struct sheet {
    picture picture;
    const mlqd_domain *domain;
    double scale;
    int level_width;
    int level_height;
} sheet;

mlqd_render_options mlqd_default_render_options(void) {
    return (mlqd_render_options){.count = 48, .level_size = GRID_PICTURE_PIXELS};
}

static void place(sheet *sheet, double x, double y, double scale) {
    cairo_save(sheet->picture.cairo);
    cairo_translate(sheet->picture.cairo, x, y);
    cairo_scale(sheet->picture.cairo, scale, scale);
}

static void draw_level(sheet *sheet, const uint8_t *level, int number, int x, int y) {
    canvas *canvas = &sheet->picture.canvas;
    bool feasible = domain_feasible(sheet->domain, level);
    int border = feasible ? 1 : 3;
    canvas->rectangle(canvas, x - border, y - border, sheet->level_width + 2 * border,
                      sheet->level_height + 2 * border, feasible ? frame : warning);
    place(sheet, x, y, sheet->scale);
    cairo_rectangle(sheet->picture.cairo, 0, 0, sheet->domain->view.width,
                    sheet->domain->view.height);
    cairo_clip(sheet->picture.cairo);
    sheet->domain->ops->draw(sheet->domain, level, canvas);
    cairo_restore(sheet->picture.cairo);

    char caption[32];
    bool explain = !feasible && sheet->level_width >= WIDE_CAPTION;
    snprintf(caption, sizeof caption, "%d%s", number, explain ? " infeasible" : "");
    picture_text(&sheet->picture, x, y + sheet->level_height + KEY, feasible ? ink : warning,
                 caption);
}

static void draw_legend(sheet *sheet, int keys, int y) {
    double x = MARGIN;
    for (int kind = 0; kind < keys; kind++) {
        place(sheet, x, y, KEY);
        grid_draw_tile(sheet->domain, kind, &sheet->picture.canvas, 0, 0);
        cairo_restore(sheet->picture.cairo);
        x += KEY + 5;
        x += picture_text(&sheet->picture, x, y + KEY - 4, ink,
                          sheet->domain->tile_kinds[kind].name);
        x = ceil(x) + MARGIN;
    }
}

bool draw_sheet(mlqd_context *context, const mlqd_domain *domain, const uint8_t *levels, int count,
                const int *numbers, const char *path, const mlqd_render_options *options) {
    picture_view view = domain->view;
    double scale =
        (options->level_size ? options->level_size : view.pixels) / fmax(view.width, view.height);
    // A whole number of pixels a tile keeps the tiles all the same size.
    scale = domain->ops->codec ? scale : fmax(1, round(scale));
    double slimness = domain->ops->codec ? view.height / view.width : 1;
    int columns = min_int(count, options->columns ? options->columns
                                                  : (int)ceil(sqrt(count * slimness * 4 / 3)));
    int rows = (int)divide_up(count, columns);
    sheet sheet = {.domain = domain,
                   .scale = scale,
                   .level_width = (int)round(scale * view.width),
                   .level_height = (int)round(scale * view.height)};
    int step_x = sheet.level_width + MARGIN;
    int step_y = sheet.level_height + CAPTION;
    int keys = domain->ops->draw == grid_draw ? domain->tile_kind_count : 0;
    int width = MARGIN + max_int(columns * step_x, keys * LEGEND_ENTRY);
    int legend_y = MARGIN + rows * step_y + MARGIN / 2;
    int height = legend_y + (keys ? KEY + MARGIN : 0);
    if (!picture_open(&sheet.picture, context, path, width, height)) {
        return false;
    }
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        draw_level(&sheet, levels + i * domain->genome_size, numbers ? numbers[i] : i + 1,
                   MARGIN + i % columns * step_x, MARGIN + i / columns * step_y);
        ok = report_progress(context, "drawing", i + 1, count);
    }
    draw_legend(&sheet, keys, legend_y);
    return picture_close(&sheet.picture, ok);
}

int mlqd_render(mlqd_context *context, const char *levels_path, const char *picture_path,
                const mlqd_render_options *options) {
    clear_error(context);
    level_set levels = {0};
    bool ok =
        check_picture_path(context, picture_path) &&
        check_range(context, "count", options->count, 1, MAX_SHEET_LEVELS) &&
        check_range(context, "columns", options->columns, 0, MAX_SHEET_LEVELS) &&
        (!options->level_size || check_range(context, "size", options->level_size, 16, 4096)) &&
        level_set_load(&levels, context, levels_path, NULL, options->count) &&
        draw_sheet(context, levels.domain, levels.levels, (int)levels.count, NULL, picture_path,
                   options);
    int drawn = ok ? (int)levels.count : 0;
    level_set_close(&levels);
    return drawn;
}
