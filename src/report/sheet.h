// A picture sheet: levels in rows and columns, each with a number, as PNG or SVG.
#pragma once

#include "base/context.h"

typedef struct sheet_entry {
    const mlqd_domain *domain; ///< The entries may differ in size.
    const uint8_t *level;
    int number; ///< Its caption.
} sheet_entry;

/// Draws what mlqd_render does, from levels in memory.
bool draw_sheet(mlqd_context *context, const sheet_entry *entries, int count, const char *path,
                const mlqd_render_options *options);
