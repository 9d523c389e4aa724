// Draws a line chart as inline SVG. Points that are not finite on their axes are left out.
#include "report/page.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 600, HEIGHT = 300, LEFT = 64, RIGHT = 24, TOP = 10, BOTTOM = 44 };

// On a logarithmic axis, `low`, `high` and `step` are exponents of ten.
typedef struct axis {
    bool is_log;
    double low, high, step;
    double start, end; // In pixels.
} axis;

static double coordinate(const axis *axis, double value) {
    return axis->is_log ? log10(value) : value;
}

static double pixel(const axis *axis, double at) {
    return axis->start + (axis->end - axis->start) * (at - axis->low) / (axis->high - axis->low);
}

// Chooses a round step and a range that holds every point. `which` is 0 for x and 1 for y.
static void fit_axis(axis *axis, const line_chart *chart, int which) {
    double low = INFINITY;
    double high = -INFINITY;
    for (const chart_series *s = chart->series; s < chart->series + chart->series_count; s++) {
        for (int i = 0; i < s->count; i++) {
            double at = coordinate(axis, s->xy[2 * i + which]);
            low = isfinite(at) ? fmin(low, at) : low;
            high = isfinite(at) ? fmax(high, at) : high;
        }
    }
    if (!(low <= high)) {
        low = high = 0;
    }
    double rough = fmax(fmax(high - low, 0.01 * fabs(high)) / 6, axis->is_log ? 1 : 1e-3);
    double unit = pow(10, floor(log10(rough)));
    axis->step = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    axis->low = floor(low / axis->step) * axis->step;
    axis->high = fmax(ceil(high / axis->step) * axis->step, axis->low + axis->step);
}

static void label_tick(page *page, const axis *axis, double at) {
    if (axis->is_log && fabs(at) > 3) {
        page_html(page, "10<tspan dy=-5 font-size=9>%.0f</tspan></text>", at);
    } else {
        page_html(page, "%g</text>", axis->is_log ? pow(10, at) : at);
    }
}

static void draw_axes(page *page, const line_chart *chart, const axis *x, const axis *y) {
    for (int i = 0; i <= lround((x->high - x->low) / x->step); i++) {
        double at = x->low + i * x->step;
        page_html(page, "<path class=rule d='M%.1f %dV%d'/><text x=%.1f y=%d text-anchor=middle>",
                  pixel(x, at), TOP, HEIGHT - BOTTOM, pixel(x, at), HEIGHT - BOTTOM + 18);
        label_tick(page, x, at);
    }
    for (int i = 0; i <= lround((y->high - y->low) / y->step); i++) {
        double at = y->low + i * y->step;
        page_html(page, "<path class=rule d='M%d %.1fH%d'/><text x=%d y=%.1f text-anchor=end>",
                  LEFT, pixel(y, at), WIDTH - RIGHT, LEFT - 6, pixel(y, at) + 4);
        label_tick(page, y, at);
    }
    page_html(page,
              "<text x=%d y=%d text-anchor=middle>%s</text>"
              "<text transform='translate(12 %d)rotate(-90)' text-anchor=middle>%s</text>\n",
              (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6, chart->x_label, (TOP + HEIGHT - BOTTOM) / 2,
              chart->y_label);
}

// Starts a series' path. Dots are drawn as segments of no length with round ends.
static void begin_path(page *page, const chart_series *series) {
    page_html(page, "<path class='line %s' %s d='", series->style,
              strstr(series->style, "dots") ? "style=stroke-width:8;stroke-linecap:round" : "");
}

static void draw_series(page *page, const chart_series *series, const axis *x, const axis *y) {
    bool dots = strstr(series->style, "dots");
    bool begun = false;
    begin_path(page, series);
    for (const double *point = series->xy; point < series->xy + 2 * series->count; point += 2) {
        double across = pixel(x, coordinate(x, point[0]));
        double down = pixel(y, coordinate(y, point[1]));
        if (isfinite(across + down)) {
            page_html(page, "%c%.1f %.1fh0", begun && !dots ? 'L' : 'M', across, down);
            begun = true;
        }
    }
    page_html(page, "'/>\n");
}

void page_line_chart(page *page, const line_chart *chart) {
    axis x = {.is_log = true, .start = LEFT, .end = WIDTH - RIGHT};
    axis y = {.is_log = chart->log_y, .start = HEIGHT - BOTTOM, .end = TOP};
    fit_axis(&x, chart, 0);
    fit_axis(&y, chart, 1);
    page_html(page,
              "<figure class=chart><svg viewBox='0 0 %d %d' role=img aria-label='%s by %s'>\n",
              WIDTH, HEIGHT, chart->y_label, chart->x_label);
    draw_axes(page, chart, &x, &y);
    for (int i = 0; i < chart->series_count; i++) {
        draw_series(page, &chart->series[i], &x, &y);
    }
    page_html(page, "</svg><figcaption>");
    for (const chart_series *s = chart->series; s < chart->series + chart->series_count; s++) {
        page_html(page, "<svg class=key viewBox='0 0 26 10'>");
        begin_path(page, s);
        page_html(page, "%s'/></svg>%s ", strstr(s->style, "dots") ? "M13 5h0" : "M0 5h26",
                  s->name);
    }
    page_html(page, "</figcaption></figure>\n");
}
