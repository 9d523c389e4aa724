// Someone's existing levels, whose tiles and sizes are found out from the files themselves.
#pragma once

#include "io/level_reader.h"

typedef struct corpus {
    const char *path;
    mlqd_domain *domain; ///< Of the first level, or of the windows.
    size_rule sizes;
    size_t level_count; ///< Before cutting.
    size_t count;
} corpus;

typedef struct window_request {
    int width; ///< 0 for none.
    int height;
    bool to_learn; ///< If none is given, still cut levels that are too large or uneven to learn.
} window_request;

/// Reads through the levels to learn what they are. Close it whether or not it opened.
bool corpus_open(corpus *corpus, mlqd_context *context, const char *path, window_request window);
void corpus_close(corpus *corpus);

/// Reads them with a reader that has its context and callback. Where there are enough levels, all
/// the windows of each go to one split, since they overlap.
bool corpus_read(const corpus *corpus, level_reader *reader, uint64_t seed);
