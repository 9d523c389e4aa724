// A self-contained HTML page being written, and the charts that go in it.
#pragma once

#include "base/context.h"

#include <stdio.h>

typedef struct page {
    mlqd_context *context;
    FILE *stream;
    char *text;
    size_t size;
} page;

/// Close it only if it opened.
bool page_open(page *page, mlqd_context *context, const char *title);
/// Writes the file if `ok`.
bool page_close(page *page, const char *path, bool ok);

/// Adds markup. Text from a user or a file goes through page_text.
void page_html(page *page, const char *format, ...) PRINTF_LIKE(2);
void page_text(page *page, const char *text);

/// The classes that colour what belongs to the two sides.
#define DATA_STYLE "data"
#define MODEL_STYLE "model"

typedef struct chart_series {
    const char *name;
    const char *style; ///< A side's class, perhaps with "dashed" or "dots".
    const double *xy;  ///< [count, 2]
    int count;
} chart_series;

/// The x axis is logarithmic, and so is y on request.
typedef struct line_chart {
    const char *x_label;
    const char *y_label;
    bool log_y;
    const chart_series *series;
    int series_count;
} line_chart;

void page_line_chart(page *page, const line_chart *chart);

void page_level(page *page, const mlqd_domain *domain, const uint8_t *level);
