#include "server/ids.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_STEM = 64 };

void make_id(char id[ID_CAPACITY], const char *name, id_is_taken_fn *is_taken, const void *user) {
    const char *stem = basename(name);
    const char *end = strrchr(stem, '.');
    int length = 0;
    for (; length < LONGEST_STEM && stem[length] && (stem + length != end || length == 0);
         length++) {
        id[length] =
            (char)(isalnum((unsigned char)stem[length]) || stem[length] == '_' ? stem[length]
                                                                               : '-');
    }
    id[length] = '\0';
    for (int number = 2; is_taken(user, id); number++) {
        snprintf(id + length, ID_CAPACITY - length, "-%d", number);
    }
}
