// The pages, built into the program from the folder `web`.
#pragma once

#include <stddef.h>

typedef struct web_file {
    const char *path;
    size_t size;
    const unsigned char *bytes;
} web_file;

/// A zeroed entry ends the table.
extern const web_file web_files[];
