#pragma once

#include "domain/domain.h"

bool is_picture_path(const char *path);

/// What mlqd_render draws, from levels in memory. `numbers` are their captions; NULL counts from 1.
bool draw_sheet(mlqd_context *context, const mlqd_domain *domain, const uint8_t *levels, int count,
                const int *numbers, const char *path, const mlqd_render_options *options);
