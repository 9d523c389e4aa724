#pragma once

#include "domain/domain.h"

bool is_picture_path(const char *path);

typedef struct sheet_entry {
    const mlqd_domain *domain; ///< The entries may differ in size.
    const uint8_t *level;
    int number; ///< Its caption.
} sheet_entry;

/// What mlqd_render draws, from levels in memory.
bool draw_sheet(mlqd_context *context, const sheet_entry *entries, int count, const char *path,
                const mlqd_render_options *options);
