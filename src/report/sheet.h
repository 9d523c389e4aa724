// A sheet is one picture of numbered levels in rows, with a legend of their tiles. Infeasible
// levels get a red frame.
#pragma once

#include "base/context.h"

typedef struct sheet_entry {
    const mlqd_domain *domain; ///< The entries may differ in size.
    const uint8_t *level;
    int number; ///< The number in its caption.
} sheet_entry;

/// Draws the picture that mlqd_render would, from one or more levels in memory.
bool draw_sheet(mlqd_context *context, const sheet_entry *entries, int count, const char *path,
                const mlqd_render_options *options);
