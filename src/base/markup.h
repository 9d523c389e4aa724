// Escaping for the HTML and XML that the reports and the level formats print.
#pragma once

#include <stdio.h>
#include <string.h>

/// Prints text so that it stays text in HTML or XML, in an attribute or out of one.
static inline void print_as_markup(FILE *stream, const char *text) {
    for (; *text; text++) {
        fprintf(stream, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
    }
}
