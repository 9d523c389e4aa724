// Writes an HTML page that needs no other file: its styles, charts and pictures are all inline. The
// page is built in memory, and reaches the disk only in page_close.
#pragma once

#include "base/context.h"

#include <stdio.h>

typedef struct page {
    mlqd_context *context;
    FILE *stream;
    char *text;
    size_t size;
} page;

/// Starts a page, which must be closed only if this succeeds. The title is not escaped.
bool page_open(page *page, mlqd_context *context, const char *title);
/// Frees the page, after saving it to `path` if `ok`.
bool page_close(page *page, const char *path, bool ok);

/// Adds markup. Text from a user or a file goes through page_text.
void page_html(page *page, const char *format, ...) PRINTF_LIKE(2);
void page_text(page *page, const char *text);

/// These CSS classes colour what belongs to the training data and to the model.
#define DATA_STYLE "data"
#define MODEL_STYLE "model"

typedef struct chart_series {
    const char *name;
    const char *style; ///< One of those classes, perhaps with "dashed" or "dots".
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
