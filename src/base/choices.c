#include "base/choices.h"

#include <stdio.h>
#include <string.h>

void add_choice(char list[CHOICES_CAPACITY], const char *name) {
    size_t used = strlen(list);
    snprintf(list + used, CHOICES_CAPACITY - used, "%s%s", used ? ", " : "", name);
}

int find_choice(mlqd_context *context, const char *what, const char *name, const void *table,
                size_t count, size_t stride) {
    char list[CHOICES_CAPACITY] = "";
    for (size_t i = 0; i < count; i++) {
        const char *known = *(const char *const *)((const char *)table + i * stride);
        if (name && strcmp(name, known) == 0) {
            return (int)i;
        }
        add_choice(list, known);
    }
    set_error(context, MLQD_BAD_OPTION, "unknown %s '%.64s'; choose from: %s", what,
              name ? name : "", list);
    return -1;
}
